#include "io/job/job_paths.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "io/files/code_pages.hpp"

namespace burin {
namespace {

fs::path entryReadingAs(const fs::path& folder, const std::string& name) {
  std::error_code error;
  if (isAscii(name) || fs::exists(folder / name, error)) return folder / name;
  for (fs::directory_iterator entry(folder, error); !error && entry != fs::directory_iterator();
       entry.increment(error)) {
    const std::string own = entry->path().filename().string();
    if (isAscii(own)) continue;
    if (fromWindows1252(own) == name || wordsAsUtf8(own) == name || own == wordsAsUtf8(name)) return entry->path();
  }
  return folder / name;
}

fs::path spelledAsOnDisk(const fs::path& path) {
  fs::path found;
  for (const fs::path& step : fs::absolute(path)) found = entryReadingAs(found, step.string());
  return found;
}

}  // namespace

fs::path resolveJobPath(const fs::path& folder, std::string name) {
  std::error_code ignored;
  if (name.empty()) return folder;
  fs::path path = spelledAsOnDisk(folder / name);
  if (!fs::exists(path, ignored)) {
    std::ranges::replace(name, '\\', '/');
    path = spelledAsOnDisk(folder / name);
  }
  const fs::path canonical = fs::weakly_canonical(path, ignored);
  return canonical.empty() ? path : canonical;
}

std::string whyPathFails(const std::string& name, bool guessedCodePage) {
  constexpr std::string_view kControls = "\b\f\n\r\t";
  constexpr std::string_view kEscapes = "bfnrt";
  std::string typed;
  for (const char letter : name) {
    const std::size_t escape = kControls.find(letter);
    typed += escape == std::string_view::npos ? std::string{letter} : std::string{'\\', kEscapes[escape]};
  }
  const auto because = [&](std::string_view cause) { return fmt::format("there is no \"{}\": {}", typed, cause); };
  if (typed != name) {
    return because(
        "in JSON a backslash starts an escape such as \\n or \\t, so this path holds control characters; write a "
        "Windows path with forward slashes");
  }
  if (name.size() > 2 && std::isalpha(static_cast<unsigned char>(name[0])) != 0 && name[1] == ':') {
    return because(
        fmt::format("it is a Windows path, and this system has no drive letter such as {}; give the path from the "
                    "job's folder, with a forward slash for each backslash",
                    name.substr(0, 2)));
  }
  if (name.starts_with("\\\\"))
    return because("two backslashes start a Windows network path; give the path at which the share is mounted here");
  if (guessedCodePage && !isAscii(name)) {
    return because(
        "the job is not UTF-8 and was read as Windows-1252, which garbles names in another code page; save it as "
        "UTF-8");
  }
  if (name.find('\\') != std::string::npos)
    return because("no such file was found with each backslash taken as a forward slash either");
  return {};
}

}  // namespace burin
