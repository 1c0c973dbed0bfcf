#pragma once

#include <span>

#include "host/bounds.hpp"

namespace burin {

/// When two lasers may not mark at once. Places are compared by boxes with x pointing downwind.
class PlumeRule {
 public:
  explicit PlumeRule(const Machine& machine)
      : gas_(directionOf(machine.gasDirection)),
        length_(machine.plumeLength),
        halfWidth_(machine.plumeWidth / 2),
        distance_(machine.minSpotDistance),
        offDelay_(machine.laserOffDelayUs * 1e-6),
        jumpSpeed_(machine.jumpSpeed) {}

  [[nodiscard]] bool applies() const { return length_ > 0 || distance_ > 0; }

  /// The least distance that the rule names.
  [[nodiscard]] double finest() const {
    return std::min(length_ > 0 ? std::min(length_, halfWidth_) : Bounds::kFar,
                    distance_ > 0 ? distance_ : Bounds::kFar);
  }

  /// How long a laser stays on after a mark, and how far from it the spot can get meanwhile.
  [[nodiscard]] double afterglow() const { return offDelay_; }
  [[nodiscard]] double overrunOf(const Beam& beam) const { return offDelay_ * std::max(jumpSpeed_, beam.scanSpeed); }

  [[nodiscard]] Vec downwind(Vec place) const { return turnedBack(place, gas_); }

  [[nodiscard]] Bounds boxOf(std::span<const PlatePoint> points) const {
    Bounds box;
    for (const PlatePoint point : points) box.add(downwind(vecOf(point)));
    return box;
  }

  [[nodiscard]] bool conflict(const Bounds& a, const Bounds& b) const {
    const Vec gap{std::max({a.low.x - b.high.x, b.low.x - a.high.x, 0.0}),
                  std::max({a.low.y - b.high.y, b.low.y - a.high.y, 0.0})};
    return (length_ > 0 && gap.x <= length_ && gap.y <= halfWidth_) || dot(gap, gap) < distance_ * distance_;
  }

 private:
  Direction gas_;
  double length_, halfWidth_, distance_, offDelay_, jumpSpeed_;
};

}  // namespace burin
