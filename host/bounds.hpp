#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>

#include "host/settings.hpp"
#include "kernels/vec.hpp"

namespace burin {

inline Vec vecOf(PlatePoint point) { return {point.x, point.y}; }
inline Vec vecOf(Direction direction) { return {direction.x, direction.y}; }
inline PlatePoint toPlate(Vec place) { return {static_cast<float>(place.x), static_cast<float>(place.y)}; }
inline Vec vecOf(GridPoint point) { return {static_cast<double>(point.x), static_cast<double>(point.y)}; }
inline GridPoint toGrid(Vec units) { return {roundToGrid(units.x), roundToGrid(units.y)}; }

inline double distanceToSegment(Vec point, Vec from, Vec to) {
  const Vec along = to - from;
  const double share = dot(along, along) > 0 ? std::clamp(dot(point - from, along) / dot(along, along), 0.0, 1.0) : 0;
  return lengthOf(point - from - along * share);
}

/// A box in millimetres that includes its edges. Starts empty.
struct Bounds {
  static constexpr double kFar = std::numeric_limits<double>::infinity();
  Vec low{kFar, kFar}, high{-kFar, -kFar};

  static Bounds of(const Rectangle& edges) { return {{edges[0], edges[1]}, {edges[2], edges[3]}}; }
  static Bounds everything() { return {{-kFar, -kFar}, {kFar, kFar}}; }

  void add(const Bounds& other) {
    low = {std::min(low.x, other.low.x), std::min(low.y, other.low.y)};
    high = {std::max(high.x, other.high.x), std::max(high.y, other.high.y)};
  }
  void add(Vec point) { add(Bounds{point, point}); }
  [[nodiscard]] bool empty() const { return low.x > high.x; }
  [[nodiscard]] Vec centre() const { return (low + high) * 0.5; }
  [[nodiscard]] Vec size() const { return high - low; }
  [[nodiscard]] Bounds grown(double by) const { return {low - Vec{by, by}, high + Vec{by, by}}; }
  [[nodiscard]] bool holds(const Bounds& other) const {
    return low.x <= other.low.x && low.y <= other.low.y && other.high.x <= high.x && other.high.y <= high.y;
  }
  [[nodiscard]] bool holds(Vec point) const { return holds(Bounds{point, point}); }
  [[nodiscard]] bool meets(const Bounds& other) const {
    return low.x <= other.high.x && other.low.x <= high.x && low.y <= other.high.y && other.low.y <= high.y;
  }
};

/// The fractional part of n times the golden ratio: successive values stay as far apart as any can.
inline double spreadOver(int n) {
  const double turns = n * 0.6180339887498949;
  return turns - std::floor(turns);
}

}  // namespace burin
