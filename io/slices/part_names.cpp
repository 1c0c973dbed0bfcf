#include "io/slices/part_names.hpp"

#include <fmt/format.h>

#include <utility>

#include "io/files/code_pages.hpp"
#include "io/files/text.hpp"

namespace burin {

Sources withNamesDecoded(Sources sources, bool used) {
  for (const auto& source : sources) {
    auto& info = const_cast<SourceInfo&>(source->info());  // nothing else holds the source yet
    bool warns = used;
    for (std::string& name : info.partNames) {
      if (isUtf8(name)) continue;
      name = fromWindows1252(name);
      if (isSafeGuess(name) || !std::exchange(warns, false)) continue;
      info.warnings.push_back(
          fmt::format("{}: {}; write it in UTF-8, or set the part's name", info.path, doubtAboutName(name)));
    }
    for (std::string& warning : info.warnings) warning = wordsAsUtf8(warning);
  }
  return sources;
}

}  // namespace burin
