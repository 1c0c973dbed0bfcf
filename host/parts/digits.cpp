#include "host/parts/digits.hpp"

#include <array>

#include "host/bounds.hpp"
#include "host/geometry/offset.hpp"

namespace burin {
namespace {

/// The centre lines of each digit, as pairs of x and y on a lattice 4 wide and 8 high. A blank lifts the pen.
constexpr std::array<std::string_view, 10> kDigitStrokes{
    "103041473818070110",                   // 0
    "162820 1030",                          // 1
    "0718384745010040",                     // 2
    "07183847453424 344341301001",          // 3
    "30380242",                             // 4
    "480805354441301001",                   // 5
    "38180701103041443505",                 // 6
    "08484710",                             // 7
    "140507183847453414 1403011030414334",  // 8
    "10304147381807041343",                 // 9
};
/// In steps of that lattice.
constexpr double kPenWidth = 1.3, kDigitWidth = 4, kDigitHeight = 8, kDigitPitch = 6.6, kBarDrop = 2.6;
constexpr double kStepsPerSize = kDigitHeight + kPenWidth;

double widthOfCentreLines(std::size_t count) { return static_cast<double>(count - 1) * kDigitPitch + kDigitWidth; }

}  // namespace

Vec extentOfDigits(std::size_t count) {
  return Vec{widthOfCentreLines(count) + kPenWidth, kDigitHeight + kBarDrop + kPenWidth} * (1 / kStepsPerSize);
}

Area drawDigits(std::string_view digits, double size) {
  const double step = size / kStepsPerSize;
  const double width = widthOfCentreLines(digits.size());
  Paths lines;
  const auto add = [&](double x, double y) {
    lines.points.push_back(toGrid(Vec{x - width / 2, y - (kDigitHeight - kBarDrop) / 2} * step));
  };
  double left = 0;
  for (const char digit : digits) {
    const std::string_view strokes = kDigitStrokes.at(static_cast<std::size_t>(digit - '0'));
    for (std::size_t i = 0; i < strokes.size(); i += 2) {
      if (strokes[i] == ' ') {
        lines.endPath();
        ++i;
      }
      add(left + strokes[i] - '0', strokes[i + 1] - '0');
    }
    lines.endPath();
    left += kDigitPitch;
  }
  add(0, -kBarDrop);
  add(width, -kBarDrop);
  lines.endPath();
  return widened(lines, kPenWidth / 2 * step, step / 100);
}

}  // namespace burin
