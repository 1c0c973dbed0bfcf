#pragma once

#include <span>

#include "host/bounds.hpp"

namespace burin {

/// When two lasers may not mark at once. Blocks are compared by their boxes, which errs on the safe side.
class PlumeRule {
 public:
  explicit PlumeRule(const Machine& machine)
      : gas_(directionOf(machine.gasDirection)),
        length_(machine.plumeLength),
        halfWidth_(machine.plumeWidth / 2),
        distance_(machine.minSpotDistance) {}

  [[nodiscard]] bool applies() const { return length_ > 0 || distance_ > 0; }

  /// The box of some points with x pointing downwind.
  [[nodiscard]] Bounds boxOf(std::span<const PlatePoint> points) const {
    Bounds box;
    for (const PlatePoint point : points) box.add(turnedBack(vecOf(point), gas_));
    return box;
  }

  [[nodiscard]] bool conflict(const Bounds& a, const Bounds& b) const {
    const Vec gap{std::max({a.low.x - b.high.x, b.low.x - a.high.x, 0.0}),
                  std::max({a.low.y - b.high.y, b.low.y - a.high.y, 0.0})};
    return (length_ > 0 && gap.x <= length_ && gap.y <= halfWidth_) || dot(gap, gap) < distance_ * distance_;
  }

 private:
  Direction gas_;
  double length_, halfWidth_, distance_;
};

}  // namespace burin
