#pragma once

#include <vector>

#include "host/area.hpp"
#include "host/bounds.hpp"

namespace burin {

/// Open lines along the middle of a connected area no wider than twice `halfWidth`. There is always at least one:
/// a speck gets a short stroke. Only within two half widths of the `looseEnds` can the area reach further from
/// the lines than it does beside them. All in grid units.
std::vector<std::vector<Vec>> centreLines(PathsView component, double halfWidth, std::vector<Vec>* looseEnds = nullptr);

}  // namespace burin
