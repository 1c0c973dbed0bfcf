#pragma once

#include "io/exports/exporter.hpp"
#include "io/files/journal.hpp"
#include "run/source.hpp"

namespace burin {

struct ExportResult {
  int layers = 0;
  int layersKept = 0;  ///< from an earlier run
  std::uint64_t bytes = 0;
  bool alreadyWhole = false;
  std::string frameBackend{};  ///< what made them, if it made frames
};

/// Writes the layers of any source in another format. An `output` of "-" is standard output, for the formats of frames.
ExportResult exportLayers(PlanSource& source, const fs::path& output, const ExportOptions& options, Resume resume,
                          Context& context);

}  // namespace burin
