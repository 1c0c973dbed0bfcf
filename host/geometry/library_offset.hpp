#pragma once

#include "host/geometry/area.hpp"

namespace burin {

/// Adds an area's inset (outset, if negative), computed by Clipper: 30 times slower than the wavefront, and
/// independent of it. Lengths are in grid units.
void libraryInset(PathsView area, double distance, double arcTolerance, Paths& out);

}  // namespace burin
