#pragma once

#include "host/lasers/seams.hpp"

namespace burin {

/// Where to cut what no one laser reaches: the machine's own zones, unless others share this layer's time better.
/// `bound` has, for each block that stays whole, the lasers that it can go to; else none. `margin` is the longest
/// run-in.
std::vector<Zone> fairZones(const Machine& machine, const Reach& reach, const LayerPlan& layer,
                            std::span<const LaserSet> bound, double margin);

}  // namespace burin
