#pragma once

#include "host/area.hpp"

namespace burin {

/// Compares, with CGAL's exact arithmetic, where two segments meet `edge`: negative if `a` does so first, zero if they
/// do at the same point. Each either crosses the edge, or has no length and lies on it.
int exactOrderAlong(Segment edge, Segment a, Segment b);

}  // namespace burin
