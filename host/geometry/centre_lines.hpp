#pragma once

#include <vector>

#include "host/bounds.hpp"
#include "host/geometry/area.hpp"

namespace burin {

/// Open lines along the middle of a connected area no wider than twice `halfWidth`. There is always at least one:
/// a speck gets a short stroke. All in grid units.
std::vector<std::vector<Vec>> centreLines(PathsView component, double halfWidth);

}  // namespace burin
