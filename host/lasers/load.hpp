#pragma once

#include "host/lasers/reach.hpp"

namespace burin {

/// Work that goes to one laser whole.
struct Load {
  double time = 0;
  LaserSet lasers = 0;  ///< those that can do it
  /// The ground that it covers: a rectangle with these two half sides.
  Vec centre{}, along{}, across{};
  std::uint32_t part = 0;
  std::uint8_t laser = 0;
};

/// Each laser's time.
inline std::vector<double> timesOf(std::span<const Load> loads, std::size_t laserCount) {
  std::vector<double> times(laserCount);
  for (const Load& load : loads) times[load.laser - 1] += load.time;
  return times;
}

}  // namespace burin
