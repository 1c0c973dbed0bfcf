#include "io/files/text.hpp"

#include <fast_float/fast_float.h>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <stdexcept>

#include "io/files/code_pages.hpp"

namespace burin {
namespace {

using namespace std::string_view_literals;

/// Leaves out what is not of the encoding.
std::string convert(std::string_view bytes, const char* from, const char* to) {
  std::optional<std::string> text = recoded(bytes, from, to, false);
  if (!text) throw std::runtime_error(fmt::format("this system cannot decode {}", from));
  return std::move(*text);
}

char lowerLetter(char letter) {
  return letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
}

}  // namespace

const char* wideEncodingOf(std::string_view start) {
  if (start.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (start.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (start.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (start.starts_with("\xFE\xFF")) return "UTF-16BE";
  const auto alternates = [&](std::size_t zero) {
    for (std::size_t i = 0; i < 16; ++i) {
      if (i >= start.size() || (start[i] == 0) != (i % 2 == zero)) return false;
    }
    return true;
  };
  if (alternates(1)) return "UTF-16LE";
  return alternates(0) ? "UTF-16BE" : nullptr;
}

std::string toUtf8(std::string_view bytes) {
  const char* wide = wideEncodingOf(bytes);
  if (wide == nullptr && isAscii(bytes)) return std::string(bytes);
  std::string text;
  if (wide != nullptr) {
    text = convert(bytes, wide, "UTF-8");
  } else if (bytes.starts_with("\xEF\xBB\xBF")) {
    text = wordsAsUtf8(bytes.substr(3));
  } else {
    text = isUtf8(bytes) ? std::string(bytes) : fromWindows1252(bytes);
  }
  while (text.starts_with("\xEF\xBB\xBF")) text.erase(0, 3);
  return text;
}

std::u32string codePointsOf(std::string_view text) {
  if (isAscii(text)) return {text.begin(), text.end()};
  const std::string bytes = convert(text, "UTF-8", "UTF-32LE");
  std::u32string codePoints(bytes.size() / 4, 0);
  std::memcpy(codePoints.data(), bytes.data(), bytes.size());
  return codePoints;
}

std::string utf8Of(std::u32string_view codePoints) {
  return convert({reinterpret_cast<const char*>(codePoints.data()), 4 * codePoints.size()}, "UTF-32LE", "UTF-8");
}

std::string_view trimmed(std::string_view text) {
  while (!text.empty() && isBlank(text.front())) text.remove_prefix(1);
  while (!text.empty() && isBlank(text.back())) text.remove_suffix(1);
  return text;
}

std::string lowered(std::string_view text) {
  std::string result(text);
  for (char& letter : result) letter = lowerLetter(letter);
  return result;
}

bool sameWord(std::string_view a, std::string_view b) { return std::ranges::equal(a, b, {}, lowerLetter, lowerLetter); }

std::optional<double> takeNumber(std::string_view& text) {
  const char* first = text.data() + (text.starts_with('+') ? 1 : 0);
  double value = 0;
  const auto result = fast_float::from_chars(first, text.data() + text.size(), value);
  if (result.ec != std::errc() || !std::isfinite(value)) return std::nullopt;
  text.remove_prefix(static_cast<std::size_t>(result.ptr - text.data()));
  return value;
}

std::optional<double> parseNumber(std::string_view text) {
  text = trimmed(text);
  const std::optional<double> value = takeNumber(text);
  return text.empty() ? value : std::nullopt;
}

std::string whyNotANumber(std::string_view text) {
  std::string pointed(text);
  std::ranges::replace(pointed, ',', '.');
  return fmt::format(
      "\"{}\" {}", printable(trimmed(text).substr(0, 40)),
      parseNumber(pointed) ? "has a decimal comma; save the file with decimal points" : "is not a finite number");
}

std::string printable(std::string_view text) {
  std::u32string codePoints = codePointsOf(wideEncodingOf(text) != nullptr ? toUtf8(text) : wordsAsUtf8(text));
  for (char32_t& point : codePoints) {
    if (point < 0x20 || (point >= 0x7F && point < 0xA0) || point == 0x2028 || point == 0x2029) point = ' ';
  }
  return utf8Of(codePoints);
}

std::string escapedForXml(std::string_view text) {
  std::string escaped;
  for (const char32_t point : codePointsOf(printable(text))) {
    if (point < 0x7F && "<>&\"'"sv.find(static_cast<char>(point)) == std::string_view::npos) {
      escaped += static_cast<char>(point);
    } else {
      escaped += fmt::format("&#{};", point == 0xFFFE || point == 0xFFFF ? 0xFFFDU : std::uint32_t{point});
    }
  }
  return escaped;
}

std::string formatBytes(double bytes) {
  for (const char* unit : {"B", "kB", "MB", "GB"}) {
    if (bytes < 999.5) return fmt::format("{:.3g} {}", bytes, unit);
    bytes /= 1000;
  }
  return fmt::format("{:.1f} TB", bytes);
}

std::string formatDuration(double seconds) {
  if (seconds < 59.95) return fmt::format("{:.3g} s", seconds);
  const auto whole = std::llround(seconds);
  if (whole < 3600) return fmt::format("{} min {:02} s", whole / 60, whole % 60);
  return fmt::format("{} h {:02} min", whole / 3600, whole / 60 % 60);
}

}  // namespace burin
