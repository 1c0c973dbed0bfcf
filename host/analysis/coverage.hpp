#pragma once

#include <string>
#include <vector>

#include "host/parts/build.hpp"

namespace burin {

/// The texts of the faults that checkGeometry() finds in a layer that was just planned from this build.
std::vector<std::string> checkCoverage(const Build& build, const LayerPlan& layer);

}  // namespace burin
