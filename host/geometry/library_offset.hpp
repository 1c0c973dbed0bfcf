#pragma once

#include "host/area.hpp"

namespace burin {

/// Adds an area's inset (outset, if negative), computed by Clipper: 30 times slower than the wavefront, and
/// independent of it. Lengths are in grid units.
void libraryInset(PathsView area, double distance, double arcTolerance, Paths& out);

/// The same for all that is within `radius` of an open line.
void libraryWiden(Path line, double radius, Paths& out);

}  // namespace burin
