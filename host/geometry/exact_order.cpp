#include "host/geometry/exact_order.hpp"

#include <CGAL/Exact_rational.h>
#include <CGAL/Simple_cartesian.h>

namespace burin {
namespace {

using Kernel = CGAL::Simple_cartesian<CGAL::Exact_rational>;

Kernel::Point_2 exact(GridPoint point) { return {point.x, point.y}; }

Kernel::Point_2 meetingOf(Segment edge, Segment other) {
  if (other.from == other.to) return exact(other.from);
  const Kernel::FT before = CGAL::area(exact(other.from), exact(other.to), exact(edge.from));
  const Kernel::FT after = CGAL::area(exact(other.from), exact(other.to), exact(edge.to));
  return exact(edge.from) + (exact(edge.to) - exact(edge.from)) * Kernel::FT(before / (before - after));
}

}  // namespace

int exactOrderAlong(Segment edge, Segment a, Segment b) {
  return static_cast<int>(CGAL::compare_distance_to_point(exact(edge.from), meetingOf(edge, a), meetingOf(edge, b)));
}

}  // namespace burin
