#include "io/files/writer.hpp"

#include <fcntl.h>

#include <array>
#include <cmath>

namespace burin {
namespace {

constexpr std::size_t kGroup = 10000;

/// Every group of four digits.
constexpr auto kDigits = [] {
  std::array<char, 4 * kGroup + 4> digits{};
  for (std::size_t value = 0; value < kGroup; ++value) {
    for (std::size_t place = 0, rest = value; place < 4; ++place, rest /= 10)
      digits[4 * value + 3 - place] = static_cast<char>('0' + rest % 10);
  }
  return digits;
}();

}  // namespace

char* Writer::putDecimal(char* out, double value) {
  // NOLINTNEXTLINE(bugprone-incorrect-roundings): never negative
  const auto scaled = static_cast<std::uint64_t>(static_cast<std::int64_t>(std::abs(value) * kGroup + 0.5));
  *out = '-';
  out += value < 0 && scaled != 0 ? 1 : 0;
  const std::uint64_t whole = scaled / kGroup;
  if (whole < kGroup) {
    const std::size_t length =
        std::size_t{1} + (whole >= 10 ? 1 : 0) + (whole >= 100 ? 1 : 0) + (whole >= 1000 ? 1 : 0);
    std::memcpy(out, &kDigits[4 * whole + 4 - length], 4);
    out += length;
  } else {
    out = fmt::format_to_n(out, 10, "{}", whole).out;
  }
  *out = '.';
  std::memcpy(out + 1, &kDigits[4 * (scaled % kGroup)], 4);
  return out + 5;
}

void Writer::putFile(const fs::path& path) {
  const Descriptor file(path, O_RDONLY);
  for (std::uint64_t offset = 0, size = file.size(); offset < size; offset += kCapacity) {
    const std::size_t count = std::min<std::uint64_t>(kCapacity, size - offset);
    char* out = room(count);
    file.readAllAt(offset, {out, count});
    advanceTo(out + count);
  }
}

std::string plainDecimal(double value) {
  std::string text = fmt::format("{:.6f}", value);
  text.erase(text.find_last_not_of('0') + 1);
  if (text.back() == '.') text.pop_back();
  return text == "-0" ? "0" : text;
}

}  // namespace burin
