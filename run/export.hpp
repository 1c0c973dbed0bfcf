#pragma once

#include "io/exports/exporter.hpp"
#include "io/files/work_folder.hpp"
#include "run/listener.hpp"

namespace burin {

struct ExportResult {
  int layers = 0;
  int layersKept = 0;  ///< from an earlier run
  std::uint64_t bytes = 0;
  bool alreadyWhole = false;
};

std::vector<std::string> exportFormats();

/// Writes a plan in another format. An `output` of "-" is standard output, for the formats of frames.
ExportResult exportPlan(const fs::path& plan, const fs::path& output, const ExportOptions& options, Resume resume,
                        Listener& listener);

}  // namespace burin
