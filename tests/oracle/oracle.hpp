// Exact answers from CGAL. Nothing here shares code with burin.
#pragma once

#include <array>
#include <map>
#include <vector>

namespace burin::test::oracle {

/// Whole numbers of grid steps.
using ExactLoops = std::vector<std::vector<std::array<int, 2>>>;
using Spans = std::vector<std::array<double, 2>>;

/// For each line k, at (k + 1/2) * space to the left of the origin, where along (cosine, sine) the loops wind
/// positively. A line meets an edge if it is at or above the edge's lower end and below its upper one.
std::map<long, Spans> spansOnLines(const ExactLoops& loops, double cosine, double sine, double space);

/// The area of the faces of the loops' arrangement round which they wind at least `threshold` times.
double areaWoundRound(const ExactLoops& loops, int threshold);

/// Whether any two edges cross each other at a point inside both.
bool edgesCross(const ExactLoops& loops);

}  // namespace burin::test::oracle
