#pragma once

#include "io/slices/readers.hpp"

namespace burin {

/// Whether the extension is that of a part or a build, even in a format that burin does not read.
bool namesGeometry(const std::string& name);

/// Takes the XML files among `names` in the order of their numbers, which is not always that of the alphabet.
Sources openLayerFiles(const std::string& path, const std::vector<std::string>& names,
                       const std::function<InputFile(std::size_t)>& read, const ReadOptions& options);
Sources openFolder(const fs::path& path, const ReadOptions& options);
/// Those that decide what openFolder() gives, by name.
std::vector<fs::path> filesReadFrom(const fs::path& folder, const ReadOptions& options);

}  // namespace burin
