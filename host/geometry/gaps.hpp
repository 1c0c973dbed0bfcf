// Finds what a set of marks leaves of an area. It knows nothing of how they came about. All in grid units.
#pragma once

#include <span>
#include <vector>

#include "host/bounds.hpp"
#include "host/geometry/area.hpp"

namespace burin {

/// Nearer the edge than this (20 um), nothing need be covered.
constexpr double kEdgeDepth = 2000;

/// The search may take for bare what is this share of a reach from a mark, or this far inside the edge.
constexpr double kSurely = 0.96;
constexpr double kShallowestGap = 1600;

/// All that is within `radius` of a segment.
struct Capsule {
  Vec from, to;
  double radius = 0;
};

/// Adds capsules that hold all within `radius` of some loops: fewer and a little wider where their edges are short.
void addDoubts(PathsView loops, double radius, std::vector<Capsule>& doubts);

struct Gap {
  Vec witness;  ///< a bare point
  Vec centre;   ///< of a square that holds it, and may hold more
  double halfSide = 0;
};

/// Squares that hold every point that is kEdgeDepth inside the area, in one of the `doubts`, and in none of the
/// `marks`. They are `cellSide` wide, an even number that is best about four reaches, unless they are bare throughout.
/// One with several witnesses is listed for each.
std::vector<Gap> findGaps(PathsView area, std::span<const Capsule> doubts, std::span<const Capsule> marks,
                          double cellSide);

}  // namespace burin
