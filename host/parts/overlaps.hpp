#pragma once

#include <span>

#include "host/parts/level.hpp"

namespace burin {

/// Adds a finding for each pair of parts that lie on each other in a layer, up to a few. Touching is no overlap. Sheet
/// supports are meant to cross each other and to reach into their part, and the members of one file of finished paths
/// to meet, so none of that counts.
void findOverlaps(std::span<const LevelWindow> windows, Findings& findings);

}  // namespace burin
