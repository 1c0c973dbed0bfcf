#pragma once

#include <string>
#include <vector>

#include "host/build/build.hpp"

namespace burin {

/// Looks for unscanned gaps, double exposure and marks outside their part, by sampling points against the raw loops
/// of the input. It uses none of the repair, offset or hatching code. Returns the first of each for each part.
std::vector<std::string> checkCoverage(const Build& build, const LayerPlan& layer);

}  // namespace burin
