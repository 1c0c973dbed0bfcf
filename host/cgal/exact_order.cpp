#include "host/cgal/exact_order.hpp"

#include <CGAL/Exact_rational.h>
#include <CGAL/Simple_cartesian.h>

namespace burin {
namespace {

using ExactKernel = CGAL::Simple_cartesian<CGAL::Exact_rational>;

ExactKernel::Point_2 exact(GridPoint point) { return {point.x, point.y}; }

ExactKernel::Point_2 meetingOf(Segment edge, Segment other) {
  if (other.from == other.to) return exact(other.from);
  const ExactKernel::FT before = CGAL::area(exact(other.from), exact(other.to), exact(edge.from));
  const ExactKernel::FT after = CGAL::area(exact(other.from), exact(other.to), exact(edge.to));
  return exact(edge.from) + (exact(edge.to) - exact(edge.from)) * ExactKernel::FT(before / (before - after));
}

}  // namespace

int exactOrderAlong(Segment edge, Segment a, Segment b) {
  return static_cast<int>(CGAL::compare_distance_to_point(exact(edge.from), meetingOf(edge, a), meetingOf(edge, b)));
}

}  // namespace burin
