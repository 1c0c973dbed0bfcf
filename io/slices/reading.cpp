#include "io/slices/reading.hpp"

namespace burin {

bool isLayerFile(const std::string& name) {
  const std::string bare = fs::path(name).filename().string();
  return endsWithWord(bare, ".xml") && !sameWord(bare, "layer_header.xml") && !bare.starts_with('.');
}

bool isHiddenMember(const std::string& name) {
  return name.ends_with('/') || name.starts_with("__MACOSX/") || fs::path(name).filename().string().starts_with("._") ||
         fs::path(name).filename() == ".DS_Store";
}

int layerNumberOf(const std::string& name) {
  const std::string stem = fs::path(name).stem().string();
  const std::size_t end = stem.find_last_of("0123456789") + 1;
  const std::size_t start = end == 0 ? 0 : stem.find_last_not_of("0123456789", end - 1) + 1;
  return static_cast<int>(std::min(parseNumber(stem.substr(start, end - start)).value_or(0), 1e9));
}

}  // namespace burin
