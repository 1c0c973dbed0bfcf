#pragma once

#include <bit>
#include <cstdint>
#include <optional>
#include <vector>

#include "host/motion/motion.hpp"

namespace burin {

/// Bit n stands for laser n + 1.
using LaserSet = std::uint64_t;
constexpr std::size_t kMaxLasers = 64;

/// How far rounding to float32 may carry a run-in, or a point on the edge of a field, beyond it.
constexpr double kFieldSlack = 2e-4;

inline LaserSet onlyLaser(std::size_t laser) { return LaserSet{1} << (laser - 1); }
inline std::uint8_t firstLaserOf(LaserSet lasers) { return static_cast<std::uint8_t>(std::countr_zero(lasers) + 1); }

/// What each laser can scan: its field, within the plate.
class Reach {
 public:
  explicit Reach(const Machine& machine);

  [[nodiscard]] std::size_t laserCount() const { return fields_.size(); }
  [[nodiscard]] const Bounds& field(std::size_t laser) const { return fields_[laser - 1]; }
  /// The middle of the field; of the plate, if the laser reaches everything.
  [[nodiscard]] Vec middle(std::size_t laser) const {
    return field(laser).high.x < Bounds::kFar ? field(laser).centre() : centre_;
  }
  [[nodiscard]] bool unlimited() const { return unlimited_; }
  [[nodiscard]] bool onPlate(const Bounds& box) const;
  /// The first of these points that is off the plate. `box` holds them all.
  [[nodiscard]] std::optional<Vec> offPlate(const Bounds& box, std::span<const PlatePoint> points) const;

  [[nodiscard]] LaserSet lasersHolding(const Bounds& box) const {
    LaserSet lasers = 0;
    for (std::size_t i = 0; i < fields_.size(); ++i) lasers |= LaserSet{fields_[i].holds(box)} << i;
    return lasers;
  }

  /// Whether the fields together leave no gap in a box on the plate, with `margin` to spare.
  [[nodiscard]] bool covers(const Bounds& box, double margin) const;

 private:
  std::vector<Bounds> fields_;
  Bounds plate_;
  Vec centre_;
  std::optional<double> radius_;  ///< of a round plate
  bool unlimited_ = true;
};

Bounds boundsOf(const kernels::PlateBox& box);
Bounds boundsOf(std::span<const PlatePoint> points);

/// From start to end of the longest of some pairs of points, which shows their direction best.
Vec longestVectorOf(std::span<const PlatePoint> pairs);

/// Where the scanner goes during a block, run-ins included.
Bounds travelOf(const Motion& motion, BlockKind kind, std::span<const PlatePoint> points, const Beam& beam);

}  // namespace burin
