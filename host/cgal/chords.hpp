#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "host/area.hpp"
#include "host/bounds.hpp"

namespace burin {

/// The chordal axis of an area: a graph through the middles of the chords of its triangulation. In grid units.
struct ChordGraph {
  std::vector<Vec> nodes;
  std::vector<std::pair<std::uint32_t, std::uint32_t>> links;
};

using IsInside = std::function<bool(GridPoint)>;

/// Samples the outline at most `spacing` apart and takes CGAL's constrained Delaunay triangulation of the samples,
/// the dual of their Voronoi diagram. Unlike Voronoi vertices, the middles of chords always lie inside the area, and
/// between parallel walls they lie exactly on the centre line however coarse the samples.
ChordGraph chordalAxis(PathsView area, double spacing, const IsInside& isInside);

}  // namespace burin
