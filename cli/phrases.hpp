// What the summaries have in common.
#pragma once

#include <fmt/format.h>

#include <string>
#include <vector>

namespace burin::cli {

inline std::string counted(double count, const char* noun) {
  std::string digits = fmt::format("{:.0f}", count);
  for (std::size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, ",");
  return fmt::format("{} {}{}", digits, noun, count == 1 ? "" : "s");
}

inline std::string metres(double mm) {
  return mm < 1000 ? fmt::format("{:.4g} mm", mm) : fmt::format("{:.1f} m", mm / 1000);
}

inline std::string indented(const std::vector<std::string>& lines) {
  std::string text;
  for (const std::string& line : lines) text += "  " + line + "\n";
  return text;
}

}  // namespace burin::cli
