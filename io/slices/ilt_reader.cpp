// ILT: a ZIP of Common Layer Interface files of finished paths, and an INI-like file of their beam settings.
#include "io/slices/reading.hpp"

namespace burin {
namespace {

std::string sectionOf(const std::string& member) { return lowered(trimmed(fs::path(member).filename().string())); }

void readParameters(const InputFile& file, std::map<std::string, SourceStyle>& styles) {
  const std::string text = toUtf8(file.whole());
  SourceStyle unnamed;
  SourceStyle* style = &unnamed;
  for (std::size_t start = 0, end = 0; start < text.size(); start = end + 1) {
    end = std::min(text.find_first_of("\r\n", start), text.size());
    const std::string_view whole = std::string_view(text).substr(start, end - start);
    const std::string_view line = trimmed(whole.substr(0, whole.find(';')));
    if (line.starts_with('[')) style = &styles[sectionOf(std::string(line.substr(1, line.find(']') - 1)))];
    const std::size_t equals = line.find('=');
    const std::string_view key = trimmed(line.substr(0, equals));
    if (equals == std::string_view::npos || (!sameWord(key, "LaserPower") && !sameWord(key, "LaserSpeed"))) continue;
    const auto fail = [&](const std::string& cause) { file.failAtLine(start, cause); };
    const std::string_view value = trimmed(line.substr(equals + 1));
    const std::string_view digits = value.substr(0, value.find_first_not_of("0123456789+-.,eE"));
    const std::optional<double> number = parseNumber(digits);
    if (!number) fail(whyNotANumber(digits.empty() ? value : digits));
    (sameWord(key, "LaserPower") ? style->power : style->speed) = number;
    checkStyle(*style, fail);
  }
}

}  // namespace

Sources readIlt(const ZipReader& archive, const ReadOptions& options) {
  const std::vector<std::string>& members = archive.members();
  std::map<std::string, SourceStyle> styles;
  for (std::size_t index = 0; index < members.size(); ++index) {
    if (endsWithWord(members[index], ".txt")) readParameters(archive.read(index), styles);
  }
  Sources sources;
  for (std::size_t index = 0; index < members.size(); ++index) {
    if (!endsWithWord(members[index], ".cli")) continue;
    sources.push_back(readCommonLayer(archive.read(index), options, styles[sectionOf(members[index])], members[index]));
  }
  return sources;
}

}  // namespace burin
