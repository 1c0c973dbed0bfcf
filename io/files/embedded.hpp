#pragma once

#include <span>
#include <string_view>

namespace burin {

/// A file of the source tree that is compiled in, so that it is found wherever burin is installed or linked.
struct EmbeddedFile {
  std::string_view path, contents;
};

/// The profiles in datasets/profiles and the report's page. cmake/Embed.cmake writes the definition.
std::span<const EmbeddedFile> embeddedFiles();

}  // namespace burin
