#pragma once

#include "io/exports/exporter.hpp"

namespace burin {

constexpr const char* kManifestName = "manifest.json";

std::vector<std::string> exportFormats();

/// It refers to `source`. Throws InputError for a format that there is not, or options that do not suit it.
std::unique_ptr<Exporter> makeExporter(const ExportSource& source);

/// Whether some format puts a file of this name into its folder.
bool isExportedFile(const std::string& name);

}  // namespace burin
