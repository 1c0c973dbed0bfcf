#pragma once

#include "host/plan.hpp"

namespace burin {

/// The last pass over the blocks from `firstBlock` on, which are one part's and not yet measured. It joins lines
/// that follow on from each other, merges moves along one line, and drops what is too short, counting each.
/// Returns the marks that it dropped, as pairs of points.
std::vector<Vec> cleanUp(LayerPlan& layer, std::size_t firstBlock, const Cleanup& settings);

}  // namespace burin
