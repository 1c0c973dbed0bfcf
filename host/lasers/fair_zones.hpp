#pragma once

#include "host/lasers/seams.hpp"

namespace burin {

/// Where to cut what no one laser reaches: the machine's own zones, unless others share this layer's time better.
/// `margin` is the longest run-in.
std::vector<Zone> fairZones(const Machine& machine, const Reach& reach, const LayerPlan& layer, double margin);

}  // namespace burin
