#pragma once

#include <vector>

#include "host/plan.hpp"

namespace burin {

/// For each block, the width of solid that its marks stand for, in mm. A plan holds no outlines, but lengths times
/// these widths add up to its solid, however often that is melted.
std::vector<double> trackWidths(const PlanHeader& plan, const LayerPlan& layer);

}  // namespace burin
