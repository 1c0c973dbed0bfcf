// Lengths, times and boxes of finished points, at the speed of reading them.
#pragma once

#include <array>
#include <span>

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
inline double moveLength(PlatePoint from, PlatePoint to) {
  return std::sqrt((to.x - from.x) * (to.x - from.x) + (to.y - from.y) * (to.y - from.y));
}

/// Every term is first rounded to a multiple of 2^-32. The sums are then exact, and so the same for any vector width.
struct PathSums {
  double markLength = 0, jumpLength = 0, time = 0;
  /// How long the laser is on, and how far the spot travels meanwhile, at no more than the speed of the marks.
  double litTime = 0, litLength = 0;
};

/// In seconds. The scanner pauses for `mark` after each mark, and for `jump` after each jump.
struct Delays {
  double laserOn, laserOff, mark, jump;
  double braking;  ///< if above 0, marks end at full speed, and the spot takes this long to stop
};

/// Sums the moves from each point to the next, taken as marks and jumps in turn.
PathSums measureMoves(std::span<const PlatePoint> points, MoveLimits marks, MoveLimits jumps);

/// The same for pairs of points, with a laser that follows the marks late. The lit length holds only if the laser
/// goes off within the two pauses, or while the spot is braking.
PathSums measureDelayedMoves(std::span<const PlatePoint> points, MoveLimits marks, MoveLimits jumps,
                             const Delays& delays);

/// The time of the jumps between pairs of points, if they start and end `runOut` beyond the marks.
double measureFlyingJumps(std::span<const PlatePoint> points, MoveLimits jumps, double runOut);

/// x min, y min, x max, y max, of at least one point.
std::array<float, 4> boundsOf(std::span<const PlatePoint> points);

}  // namespace burin::kernels
