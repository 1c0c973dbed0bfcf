#pragma once

#include <span>

#include "host/lasers/reach.hpp"

namespace burin {

/// Work that goes to one laser whole.
struct Load {
  double time = 0;
  LaserSet lasers = 0;  ///< those that can do it
  std::uint8_t laser = 0;
};

/// Chooses each load's laser so that the busiest has as little to do as it can, and returns that laser's time.
/// Loads that follow each other and have the same lasers tend to stay together.
double balance(std::span<Load> loads, std::size_t laserCount);

}  // namespace burin
