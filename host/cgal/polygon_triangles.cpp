#include "host/cgal/polygon_triangles.hpp"

#include <CGAL/Constrained_Delaunay_triangulation_2.h>
#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>
#include <CGAL/Triangulation_face_base_with_info_2.h>
#include <CGAL/Triangulation_vertex_base_with_info_2.h>

#include <map>
#include <utility>

namespace burin {
namespace {

struct PolygonVisit {
  bool done = false;
};

using PolygonMesh = CGAL::Constrained_Delaunay_triangulation_2<
    CGAL::Epick,
    CGAL::Triangulation_data_structure_2<
        CGAL::Triangulation_vertex_base_with_info_2<std::uint32_t, CGAL::Epick>,
        CGAL::Constrained_triangulation_face_base_2<
            CGAL::Epick, CGAL::Triangulation_face_base_with_info_2<PolygonVisit, CGAL::Epick>>>,
    CGAL::No_constraint_intersection_requiring_constructions_tag>;

/// How often the polygon runs from one corner to another. Corners at one place go by the last of their numbers.
using PolygonRuns = std::map<std::pair<std::uint32_t, std::uint32_t>, int>;

PolygonRuns insertPolygon(std::span<const std::array<double, 2>> corners, PolygonMesh& mesh) {
  std::vector<PolygonMesh::Vertex_handle> vertices;
  for (const auto& [x, y] : corners) {
    vertices.push_back(mesh.insert({x, y}, vertices.empty() ? PolygonMesh::Face_handle() : vertices.back()->face()));
    vertices.back()->info() = static_cast<std::uint32_t>(vertices.size() - 1);
  }
  PolygonRuns runs;
  for (std::size_t i = 0; i < vertices.size() && mesh.dimension() == 2; ++i) {
    const auto end = vertices[(i + 1) % vertices.size()];
    if (vertices[i] != end) mesh.insert_constraint(vertices[i], end);
    // An edge is split at each corner that lies on it.
    for (auto from = vertices[i], to = from; from != end; from = to) {
      PolygonMesh::Face_handle face;
      int side = 0;
      if (!mesh.includes_edge(from, end, to, face, side)) return {};
      ++runs[{from->info(), to->info()}];
    }
  }
  return runs;
}

}  // namespace

std::vector<std::array<std::uint32_t, 3>> polygonTriangles(std::span<const std::array<double, 2>> corners) {
  PolygonMesh mesh;
  PolygonRuns runs;
  try {
    runs = insertPolygon(corners, mesh);
  } catch (const PolygonMesh::Intersection_of_constraints_exception&) {
    return {};
  }
  if (runs.empty()) return {};
  std::vector<std::array<std::uint32_t, 3>> triangles;
  std::vector<std::pair<PolygonMesh::Face_handle, int>> pending{{mesh.infinite_face(), 0}};
  while (!pending.empty()) {
    const auto [face, winding] = pending.back();
    pending.pop_back();
    if (std::exchange(face->info().done, true)) continue;
    if (winding < 0 || winding > 1) return {};
    if (winding == 1) triangles.push_back({face->vertex(0)->info(), face->vertex(1)->info(), face->vertex(2)->info()});
    for (int side = 0; side < 3; ++side) {
      int beyond = winding;
      if (face->is_constrained(side)) {
        const std::uint32_t from = face->vertex(PolygonMesh::ccw(side))->info();
        const std::uint32_t to = face->vertex(PolygonMesh::cw(side))->info();
        beyond += runs[{to, from}] - runs[{from, to}];
      }
      pending.emplace_back(face->neighbor(side), beyond);
    }
  }
  return triangles;
}

}  // namespace burin
