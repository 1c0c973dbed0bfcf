#include "io/slices/ilt_parameters.hpp"

#include "io/slices/reading.hpp"

namespace burin {
namespace {

/// A section's title, or a key and its value.
struct IltLine {
  std::size_t offset = 0;
  bool isTitle = false;
  std::string_view name, value;
};

std::vector<IltLine> iltLinesOf(std::string_view text) {
  std::vector<IltLine> lines;
  for (std::size_t start = 0, end = 0; start < text.size(); start = end + 1) {
    end = std::min(text.find_first_of("\r\n", start), text.size());
    const std::string_view whole = text.substr(start, end - start);
    const std::string_view line = trimmed(whole.substr(0, whole.find(';')));
    if (line.empty() || line.starts_with('#')) continue;
    const std::size_t equals = std::min(line.find('='), line.size());
    if (line.starts_with('[')) {
      lines.push_back({start, true, trimmed(line.substr(1, line.rfind(']') - 1)), {}});
    } else {
      lines.push_back(
          {start, false, trimmed(line.substr(0, equals)), trimmed(line.substr(std::min(equals + 1, line.size())))});
    }
  }
  return lines;
}

bool setsIltBeam(const IltLine& line) {
  return !line.isTitle && !line.value.empty() &&
         (sameWord(line.name, "LaserPower") || sameWord(line.name, "LaserSpeed"));
}

/// In lower case, with forward slashes, and without `.cli`.
std::string iltPathOf(std::string_view name) {
  std::string path = lowered(trimmed(toUtf8(name)));
  std::ranges::replace(path, '\\', '/');
  if (path.ends_with(".cli")) path.resize(path.size() - 4);
  return fs::path(path).lexically_normal().string();
}

std::string iltNameOf(const std::string& path) { return path.substr(path.rfind('/') + 1); }

/// In watts or mm/s.
double iltValueOf(const IltLine& line, bool isPower, SourceWarnings& warnings, const Refuse& fail) {
  static const std::map<std::string, double> powers{{"", 1},     {"w", 1},          {"watt", 1}, {"watts", 1},
                                                    {"kw", 1e3}, {"kilowatt", 1e3}, {"mw", 1e-3}};
  static const std::map<std::string, double> speeds{
      {"", 1},        {"mm/s", 1},          {"mm/sec", 1},       {"cm/s", 10},   {"m/s", 1e3},    {"m/sec", 1e3},
      {"mm/ms", 1e3}, {"mm/min", 1.0 / 60}, {"m/min", 1e3 / 60}, {"in/s", 25.4}, {"inch/s", 25.4}};
  const std::string_view digits = line.value.substr(0, line.value.find_first_not_of("0123456789+-.,eE"));
  const std::optional<double> number = parseNumber(digits);
  if (!number) fail(whyNotANumber(digits.empty() ? line.value : digits));
  const std::string_view rest = line.value.substr(digits.size());
  std::string unit = lowered(rest.substr(0, std::min(rest.find('#'), rest.find("//"))));
  std::erase_if(unit, [](char letter) {
    return isBlank(letter) || std::string_view("[]()").find(letter) != std::string_view::npos;
  });
  const std::map<std::string, double>& units = isPower ? powers : speeds;
  if (units.contains(unit)) return number.value_or(0) * units.at(unit);
  const char* usual = isPower ? "W" : "mm/s";
  if (unit[0] >= '0' && unit[0] <= '9') fail(whyNotANumber(line.value));
  if (unit.starts_with('%') || unit == "percent")
    fail(fmt::format("{} is in per cent of a value that the file does not hold; give it in {}", line.name, usual));
  warnings.addNamed("unknown units", unit, fail,
                    fmt::format("the unit \"{}\" of {} is not known, and is taken for {}", printable(trimmed(rest)),
                                line.name, usual));
  return number.value_or(0);
}

void warnOfIltKey(const IltLine& line, SourceWarnings& warnings, const Refuse& place) {
  const bool offAtZero =
      sameWord(line.name, "FocusShift") || sameWord(line.name, "PointDistance") || sameWord(line.name, "ExposureTime");
  std::string_view value = line.value;
  if (offAtZero && takeNumber(value) == 0 && !value.starts_with(',')) return;
  const std::string name = printable(line.name.substr(0, 80));
  warnings.addNamed("unknown keys", name, place,
                    line.value.empty() ? fmt::format("\"{}\" is ignored", name)
                                       : fmt::format("{} = {} is ignored", name, printable(line.value.substr(0, 80))));
}

}  // namespace

std::size_t IltParameters::addSection(std::string_view title, const std::string& member) {
  const std::string own = iltPathOf(member);
  const std::string path = iltPathOf(own.substr(0, own.rfind('/') + 1) + std::string(title));
  const auto [place, isNew] = byPath_.try_emplace(path, sections_.size());
  if (isNew) {
    byName_.emplace(iltNameOf(path), sections_.size());
    sections_.push_back({std::string(title), {}});
  }
  return place->second;
}

bool IltParameters::read(const InputFile& file, const std::string& member, SourceWarnings& warnings) {
  const std::string text = toUtf8(file.whole());
  const std::vector<IltLine> lines = iltLinesOf(text);
  if (std::ranges::none_of(lines, [](const IltLine& line) {
        return setsIltBeam(line) || (line.isTitle && endsWithWord(line.name, ".cli"));
      }))
    return false;
  // Offsets are those of the decoded text.
  const InputFile decoded(file.name(), text);
  std::optional<std::size_t> section;
  for (const IltLine& line : lines) {
    const Refuse fail = [&](const std::string& cause) { decoded.failAtLine(line.offset, cause); };
    if (line.isTitle) {
      section = addSection(line.name, member);
    } else if (!setsIltBeam(line)) {
      warnOfIltKey(line, warnings, fail);
    } else if (!section) {
      warnings.add("no section", fail, fmt::format("{} is in no member's section, and is ignored", line.name));
    } else {
      SourceStyle& style = sections_[*section].style;
      const bool isPower = sameWord(line.name, "LaserPower");
      const double value = iltValueOf(line, isPower, warnings, fail);
      const std::optional<double> earlier = std::exchange(isPower ? style.power : style.speed, value);
      checkStyle(style, fail);
      if (earlier && *earlier != value) {
        warnings.add("twice", fail,
                     fmt::format("{} of {} was {:g} before; the later value, {:g}, is used", line.name,
                                 printable(sections_[*section].title), *earlier, value));
      }
    }
  }
  return true;
}

std::optional<std::size_t> IltParameters::sectionOf(const std::string& member) const {
  const std::string path = iltPathOf(member);
  if (const auto found = byPath_.find(path); found != byPath_.end()) return found->second;
  const auto [first, end] = byName_.equal_range(iltNameOf(path));
  if (first == end) return std::nullopt;
  const SourceStyle& style = sections_[first->second].style;
  if (std::any_of(first, end, [&](const auto& other) { return sections_[other.second].style != style; }))
    return std::nullopt;
  return first->second;
}

}  // namespace burin
