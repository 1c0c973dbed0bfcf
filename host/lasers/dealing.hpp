#pragma once

#include "host/lasers/load.hpp"

namespace burin {

/// Gives each load a laser: in compact territories, with the busiest laser near the least that is possible. A part's
/// loads must follow each other. Returns that least time.
double deal(std::span<Load> loads, const Reach& reach, std::optional<Vec> gas);

}  // namespace burin
