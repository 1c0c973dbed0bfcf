#pragma once

#include <vector>

#include "host/lasers/seam_length.hpp"

namespace burin {

/// How the lasers have shared some layers.
struct LaserShares {
  std::vector<double> busyTimes;  ///< of each laser, in its blocks; it may end before the last that has none
  double seamLength = 0;

  void add(const LaserShares& other, double weight = 1);
};

LaserShares sharesOf(const LayerPlan& layer);

/// A warning that names the lasers with next to nothing to do, and the likely cause, if there are any.
std::optional<std::string> idleLasersIn(const Job& job, const LaserShares& shares);

/// Adds each laser's time in its blocks. The rest of a layer's time it jumps between blocks, or waits.
void addBusyTimes(std::span<const Block> blocks, std::vector<double>& busyTimes);

}  // namespace burin
