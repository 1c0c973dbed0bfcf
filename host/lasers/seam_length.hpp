#pragma once

#include "host/plan.hpp"

namespace burin {

/// The length, in mm, of the borders within parts between the fills of different lasers. It is estimated on a raster,
/// and rounded so that sums are exact.
double seamLengthOf(const LayerPlan& layer);

}  // namespace burin
