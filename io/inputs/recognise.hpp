#pragma once

#include "host/parts/build.hpp"
#include "io/slices/readers.hpp"

namespace burin {

/// Recognises the format by content.
Sources openSources(const InputFile& file, const ReadOptions& options);
/// The same for a file or a folder.
Sources openSources(const fs::path& path, const ReadOptions& options);
ReadOptions readOptionsOf(const PartSettings& part, const Job& job);
SourceOpener partOpener(std::shared_ptr<InputSet> inputs);

}  // namespace burin
