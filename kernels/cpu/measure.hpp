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

/// Every term is first rounded to a multiple of 2^-32. The sums are then exact, and so the same for any vector width.
struct PathSums {
  double markLength = 0, jumpLength = 0, time = 0;
};

/// Sums the marks of pairs of points, and the jumps between them, which start and end `runOut` beyond the marks.
PathSums measurePairs(std::span<const PlatePoint> points, MoveLimits marks, MoveLimits jumps, double runOut);

double measurePolyline(std::span<const PlatePoint> points);

/// x min, y min, x max, y max, of at least one point.
std::array<float, 4> boundsOf(std::span<const PlatePoint> points);

}  // namespace burin::kernels
