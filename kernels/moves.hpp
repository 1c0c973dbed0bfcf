// What is summed over the marks and jumps of a block. The terms of the sums are in move_terms.inl.hpp.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>

#include "kernels/grid.hpp"

namespace burin::kernels {

/// A straight move from rest to rest. `inverseAcceleration` is 0 if there is no limit.
struct MoveLimits {
  double speed, inverseAcceleration;
};

inline double restToRestTime(double length, MoveLimits limits) {
  const double rampTime = limits.speed * limits.inverseAcceleration;
  if (length >= rampTime * limits.speed) return length * (1 / limits.speed) + rampTime;
  return 2 * std::sqrt(length * limits.inverseAcceleration);
}

/// The length of a move between two points of a plan. It is taken in float32, which is as good as they are.
BURIN_HD inline double moveLength(PlatePoint from, PlatePoint to) {
  return sqrtf((to.x - from.x) * (to.x - from.x) + (to.y - from.y) * (to.y - from.y));
}

/// In seconds. The scanner pauses for `mark` after each mark, and for `jump` after each jump.
struct Delays {
  double laserOn, laserOff, mark, jump;
  double braking;  ///< if above 0, marks end at full speed, and the spot takes this long to stop
};

/// How the moves from each point to the next, taken as marks and jumps in turn, are timed.
struct Timing {
  MoveLimits marks, jumps;
  /// For pairs of points: the laser follows the marks late. The lit length then holds only if it goes off within the
  /// two pauses, or while the spot is braking.
  bool isDelayed = false;
  /// For pairs of points: the jumps start and end `runOut` beyond the marks.
  bool isFlying = false;
  Delays delays{};
  double runOut = 0;

  /// Otherwise all follows from the sums of the lengths.
  [[nodiscard]] BURIN_HD bool timesEachMove() const { return isDelayed || marks.inverseAcceleration > 0; }
};

/// Every term is first rounded to a multiple of 2^-32. Sums below kLargestExactSum are then exact, and so the same in
/// any order.
struct PathSums {
  double markLength = 0, jumpLength = 0, time = 0;
  /// How long the laser is on, and how far the spot travels meanwhile, at no more than the speed of the marks.
  double litTime = 0, litLength = 0;
  double flyingTime = 0;  ///< of the jumps, if they are flying

  friend bool operator==(const PathSums&, const PathSums&) = default;
};

constexpr double kLargestExactSum = 1 << 20;

/// x min, y min, x max, y max.
using PlateBox = std::array<float, 4>;

/// How long a delayed laser is on for a mark and a jump of no length.
BURIN_HD inline double leastLitTime(const Delays& delays) {
  return clamped(delays.laserOff - delays.laserOn, 0, delays.mark + delays.jump);
}

/// How far the spot travels meanwhile.
inline double leastLitLength(const Delays& delays, double speed) {
  if (delays.braking == 0 || delays.laserOff <= delays.laserOn) return 0;
  return speed * (1 - (delays.laserOn + delays.laserOff) / (2 * delays.braking)) * (delays.laserOff - delays.laserOn);
}

/// Adds what the terms leave out to their sums over that many points.
inline PathSums completed(PathSums sums, std::size_t pointCount, const Timing& timing) {
  if (timing.marks.inverseAcceleration == 0) {
    const double markTime = sums.markLength / timing.marks.speed;
    sums.time = markTime + sums.jumpLength / timing.jumps.speed;
    if (!timing.isDelayed) sums.litTime = markTime;
  }
  if (!timing.isDelayed) {
    sums.litLength = sums.markLength;
    return sums;
  }
  // No next mark cuts the last one's delay short.
  const std::size_t markCount = pointCount / 2;
  const Delays& delays = timing.delays;
  sums.litTime +=
      static_cast<double>(markCount - 1) * leastLitTime(delays) + larger(delays.laserOff - delays.laserOn, 0);
  sums.litLength += static_cast<double>(markCount) * leastLitLength(delays, timing.marks.speed);
  return sums;
}

}  // namespace burin::kernels
