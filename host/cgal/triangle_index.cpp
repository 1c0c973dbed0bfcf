#include "host/cgal/triangle_index.hpp"

#include <CGAL/AABB_tree.h>
#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>
#include <CGAL/version.h>

#if CGAL_VERSION_MAJOR >= 6
#include <CGAL/AABB_segment_primitive_3.h>
#include <CGAL/AABB_traits_3.h>
#else
#include <CGAL/AABB_segment_primitive.h>
#include <CGAL/AABB_traits.h>
#endif

namespace burin {
namespace {

using Kernel = CGAL::Exact_predicates_inexact_constructions_kernel;
using Place = std::vector<Kernel::Segment_3>::const_iterator;
#if CGAL_VERSION_MAJOR >= 6
using Traits = CGAL::AABB_traits_3<Kernel, CGAL::AABB_segment_primitive_3<Kernel, Place>>;
#else
using Traits = CGAL::AABB_traits<Kernel, CGAL::AABB_segment_primitive<Kernel, Place>>;
#endif

}  // namespace

struct TriangleIndex::Tree {
  /// Only the heights that a triangle spans are kept: CGAL refuses triangles without area, which real meshes have.
  std::vector<Kernel::Segment_3> spans;
  std::vector<std::size_t> triangleOfSpan;
  CGAL::AABB_tree<Traits> boxes;
};

TriangleIndex::TriangleIndex(std::span<const Triangle> triangles) : tree_(std::make_unique<Tree>()) {
  for (std::size_t index = 0; index < triangles.size(); ++index) {
    const auto [low, high] = std::minmax({triangles[index][0][2], triangles[index][1][2], triangles[index][2][2]});
    if (low == high) continue;
    tree_->spans.emplace_back(Kernel::Point_3(0, 0, low), Kernel::Point_3(0, 0, high));
    tree_->triangleOfSpan.push_back(index);
  }
  tree_->boxes.insert(tree_->spans.cbegin(), tree_->spans.cend());
  tree_->boxes.build();
}

TriangleIndex::~TriangleIndex() = default;

std::vector<std::size_t> TriangleIndex::touching(double z) const {
  std::vector<Place> places;
  tree_->boxes.all_intersected_primitives(Kernel::Plane_3(0, 0, 1, -z), std::back_inserter(places));
  std::vector<std::size_t> indices;
  indices.reserve(places.size());
  for (const Place place : places)
    indices.push_back(tree_->triangleOfSpan[static_cast<std::size_t>(place - tree_->spans.cbegin())]);
  std::sort(indices.begin(), indices.end());
  return indices;
}

}  // namespace burin
