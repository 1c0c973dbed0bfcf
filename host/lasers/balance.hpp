#pragma once

#include <span>

#include "host/lasers/load.hpp"

namespace burin {

/// Each laser's time if the loads could be divided at will, and the busiest had as little to do as it can.
std::vector<double> fairTimes(std::span<const Load> loads, std::size_t laserCount);

/// Chooses each load's laser so that the busiest has little to do, and returns that laser's time. It heeds no places,
/// but loads that follow each other and have the same lasers tend to stay together.
double balance(std::span<Load> loads, std::size_t laserCount);

}  // namespace burin
