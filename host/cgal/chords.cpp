#include "host/cgal/chords.hpp"

#include <CGAL/Constrained_Delaunay_triangulation_2.h>
#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>
#include <CGAL/Triangulation_face_base_with_info_2.h>

#include <array>

namespace burin {
namespace {

constexpr std::uint32_t kNoNode = 0xFFFFFFFF;

struct FaceInfo {
  bool visited = false;
  std::array<std::uint32_t, 3> chords{kNoNode, kNoNode, kNoNode};
};

using Kernel = CGAL::Exact_predicates_inexact_constructions_kernel;
using FaceBase =
    CGAL::Constrained_triangulation_face_base_2<Kernel, CGAL::Triangulation_face_base_with_info_2<FaceInfo, Kernel>>;
using Structure = CGAL::Triangulation_data_structure_2<CGAL::Triangulation_vertex_base_2<Kernel>, FaceBase>;
using Triangulation = CGAL::Constrained_Delaunay_triangulation_2<Kernel, Structure, CGAL::Exact_predicates_tag>;
using Face = Triangulation::Face_handle;

/// Samples are whole numbers near the origin, so that CGAL's filters can decide even the degenerate cases.
void triangulate(PathsView area, GridPoint origin, double spacing, Triangulation& triangulation) {
  std::vector<Kernel::Point_2> points;
  std::vector<std::pair<std::size_t, std::size_t>> edges;
  for (std::uint32_t loop = 0; loop < area.size(); ++loop) {
    const std::size_t first = points.size();
    GridPoint from = area[loop].back();
    for (const GridPoint to : area[loop]) {
      const int steps = static_cast<int>(std::ceil(distanceBetween(from, to) / spacing));
      for (int step = 0; step < steps; ++step) {
        const GridPoint sample = pointAlong(from, to, static_cast<double>(step) / steps);
        edges.emplace_back(points.size(), points.size() + 1);
        points.emplace_back(sample.x - origin.x, sample.y - origin.y);
      }
      from = to;
    }
    edges.back().second = first;
  }
  triangulation.insert_constraints(points.begin(), points.end(), edges.begin(), edges.end());
}

/// The faces that can be reached from one without crossing the outline.
std::vector<Face> facesAround(Face start) {
  std::vector<Face> faces{start};
  start->info().visited = true;
  for (std::size_t next = 0; next < faces.size(); ++next) {
    const Face face = faces[next];
    for (int side = 0; side < 3; ++side) {
      if (!face->is_constrained(side) && !std::exchange(face->neighbor(side)->info().visited, true))
        faces.push_back(face->neighbor(side));
    }
  }
  return faces;
}

/// Counting crossings of the outline would not do: the two sides of a hair may be rounded into one edge.
std::vector<Face> insideFaces(const Triangulation& triangulation, const IsInside& isInside, GridPoint origin) {
  facesAround(triangulation.infinite_face());
  std::vector<Face> inside;
  for (const Face start : triangulation.finite_face_handles()) {
    if (start->info().visited) continue;
    const std::vector<Face> faces = facesAround(start);
    const Face largest = std::ranges::max(faces, {}, [&](Face face) { return triangulation.triangle(face).area(); });
    const auto centre = CGAL::centroid(triangulation.triangle(largest));
    if (isInside(toGrid(Vec{centre.x(), centre.y()} + vecOf(origin))))
      inside.insert(inside.end(), faces.begin(), faces.end());
  }
  return inside;
}

}  // namespace

ChordGraph chordalAxis(PathsView area, double spacing, const IsInside& isInside) {
  const GridPoint origin = area[0][0];
  Triangulation triangulation;
  triangulate(area, origin, spacing, triangulation);
  ChordGraph graph;
  if (triangulation.dimension() < 2) return graph;
  for (const Face face : insideFaces(triangulation, isInside, origin)) {
    std::array<std::uint32_t, 3> chords{};
    std::size_t count = 0;
    for (int side = 0; side < 3; ++side) {
      const Face beyond = face->neighbor(side);
      if (face->is_constrained(side) || triangulation.is_infinite(beyond)) continue;
      std::uint32_t& node = face->info().chords[static_cast<std::size_t>(side)];
      if (node == kNoNode) {
        const auto middle = CGAL::midpoint(face->vertex(Triangulation::cw(side))->point(),
                                           face->vertex(Triangulation::ccw(side))->point());
        node = beyond->info().chords[static_cast<std::size_t>(beyond->index(face))] = size32(graph.nodes);
        graph.nodes.push_back(Vec{middle.x(), middle.y()} + vecOf(origin));
      }
      chords[count++] = node;
    }
    if (count == 2) graph.links.emplace_back(chords[0], chords[1]);
    if (count < 3) continue;
    for (const std::uint32_t chord : chords) graph.links.emplace_back(chord, size32(graph.nodes));
    graph.nodes.push_back((graph.nodes[chords[0]] + graph.nodes[chords[1]] + graph.nodes[chords[2]]) * (1.0 / 3));
  }
  return graph;
}

}  // namespace burin
