// Compact territories. The lasers are divided in two, and the work in the same proportion by one straight cut, and so
// on until each laser has its own. Where it can, a cut passes between parts.
#pragma once

#include "host/lasers/load.hpp"
#include "host/lasers/seams.hpp"

namespace burin {

/// Gives each load a laser, so that their times are nearly in proportion to `quotas`, unless their reach forbids it.
/// A part's loads must follow each other. With `gas`, lasers are rather put side by side than behind each other.
void partition(std::span<Load> loads, std::span<const double> quotas, const Reach& reach, std::optional<Vec> gas);

/// The same for loads that are points, with cuts along the axes. Returns the territories.
std::vector<Zone> partitionIntoZones(std::span<Load> loads, std::span<const double> quotas, const Reach& reach);

}  // namespace burin
