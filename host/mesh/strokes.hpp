// The lines along which sheets of no thickness are cut.
#pragma once

#include <span>

#include "host/geometry/loop_index.hpp"

namespace burin {

/// Joins segments into lines that cover each stretch once, however many sheets lie there and whichever way they face.
/// A line runs straight on through a crossing, and has a point only where it bends. Parallel lines follow each other,
/// to and fro. A closed line repeats its first point. Crumbs of a few micrometres are left out, here and in clipping.
Paths strokesOf(std::span<const Segment> segments);

/// The stretches of lines that lie inside an area, or outside it.
Paths clippedLines(const Paths& lines, PathsView area, bool inside);

}  // namespace burin
