// The arithmetic that every back end must reproduce bit for bit. Compilers must not fuse its multiplies and adds.
//
// A family's frame has u along the lines, in grid units, and w across them, scaled so that line k is at w = k.
// The one boundary rule: line k meets an edge, or a cell, if lowest w <= k < highest w.
#pragma once

#include <cmath>
#include <cstdint>

#include "kernels/task.hpp"

namespace burin::kernels {

/// Anything shorter (in grid units) is rounding, not a vector: float32 could not tell its ends apart.
constexpr double kShortestVector = 25;

struct FramePoint {
  double u, w;
};

/// Successive lines on which the same two sides of the outline bound the area. Scanning strip by strip is what keeps
/// the beam from hopping over a hole on every line. `left` and `right` index the first line's crossings.
struct Strip {
  std::uint32_t family;
  std::int32_t firstLine, lineCount;
  std::uint32_t left, right;
};

BURIN_HD inline double acrossLines(const LineFamily& family, double v) { return v / family.space - 0.5; }
BURIN_HD inline double offsetOfLine(const LineFamily& family, double line) { return (line + 0.5) * family.space; }

BURIN_HD inline FramePoint toFrame(const LineFamily& family, GridPoint vertex) {
  const double x = vertex.x + family.shift.x;
  const double y = vertex.y + family.shift.y;
  return {x * family.onPlate.x + y * family.onPlate.y,
          acrossLines(family, y * family.onPlate.x - x * family.onPlate.y)};
}

BURIN_HD inline std::int32_t firstLineFrom(double w) { return static_cast<std::int32_t>(ceil(w)); }

/// Measured from the edge's lower end, so that two areas which share an edge cross it at the same place.
BURIN_HD inline double crossingAt(FramePoint low, FramePoint high, std::int32_t line) {
  return low.u + (line - low.w) * ((high.u - low.u) / (high.w - low.w));
}

/// Adding zero turns a negative zero positive, whichever one a back end's min and max happened to pick.
BURIN_HD inline PlatePoint fromFrame(const LineFamily& family, double u, std::int32_t line) {
  const double alongX = family.onPlate.x * kMmPerGrid;
  const double alongY = family.onPlate.y * kMmPerGrid;
  const double v = offsetOfLine(family, line);
  return {static_cast<float>(u * alongX + (0.0 - v * alongY)), static_cast<float>(u * alongY + (0.0 + v * alongX))};
}

BURIN_HD inline bool runsBackwards(const LineFamily& family, std::int32_t line) {
  return !family.oneWay && (line & 1) != 0;
}

}  // namespace burin::kernels
