#pragma once

#include <vector>

#include "host/area.hpp"

namespace burin::bench {

/// The benchmark's strategy done the obvious way: Clipper offsets, and a sorted scan line cut at island edges.
/// Returns pairs of points.
std::vector<PlatePoint> hatchPlainly(PathsView loops, double rotation);

}  // namespace burin::bench
