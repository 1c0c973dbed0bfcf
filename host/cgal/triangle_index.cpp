#include "host/cgal/triangle_index.hpp"

#include <CGAL/AABB_tree.h>
#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>
#include <CGAL/version.h>

#if CGAL_VERSION_MAJOR >= 6
#include <CGAL/AABB_traits_3.h>
#include <CGAL/AABB_triangle_primitive_3.h>
#else
#include <CGAL/AABB_traits.h>
#include <CGAL/AABB_triangle_primitive.h>
#endif

namespace burin {
namespace {

using Kernel = CGAL::Exact_predicates_inexact_constructions_kernel;
using Place = std::vector<Kernel::Triangle_3>::const_iterator;
#if CGAL_VERSION_MAJOR >= 6
using Traits = CGAL::AABB_traits_3<Kernel, CGAL::AABB_triangle_primitive_3<Kernel, Place>>;
#else
using Traits = CGAL::AABB_traits<Kernel, CGAL::AABB_triangle_primitive<Kernel, Place>>;
#endif

}  // namespace

struct TriangleIndex::Tree {
  std::vector<Kernel::Triangle_3> triangles;
  CGAL::AABB_tree<Traits> boxes;
};

TriangleIndex::TriangleIndex(std::span<const Triangle> triangles) : tree_(std::make_unique<Tree>()) {
  const auto point = [](const Triple& corner) { return Kernel::Point_3(corner[0], corner[1], corner[2]); };
  tree_->triangles.reserve(triangles.size());
  for (const Triangle& corners : triangles)
    tree_->triangles.emplace_back(point(corners[0]), point(corners[1]), point(corners[2]));
  tree_->boxes.insert(tree_->triangles.cbegin(), tree_->triangles.cend());
  tree_->boxes.build();
}

TriangleIndex::~TriangleIndex() = default;

std::vector<std::size_t> TriangleIndex::touching(double z) const {
  std::vector<Place> places;
  tree_->boxes.all_intersected_primitives(Kernel::Plane_3(0, 0, 1, -z), std::back_inserter(places));
  std::vector<std::size_t> indices;
  indices.reserve(places.size());
  for (const Place place : places) indices.push_back(static_cast<std::size_t>(place - tree_->triangles.cbegin()));
  std::sort(indices.begin(), indices.end());
  return indices;
}

}  // namespace burin
