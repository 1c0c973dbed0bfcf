#pragma once

#include <memory>
#include <span>
#include <vector>

#include "host/mesh/mesh.hpp"

namespace burin {

/// CGAL's AABB tree of a mesh's triangles, behind a wall that keeps its headers to one file.
class TriangleIndex {
 public:
  explicit TriangleIndex(std::span<const Triangle> triangles);
  ~TriangleIndex();

  /// The triangles that touch the plane at a height, by CGAL's exact predicates, in rising order. Level ones are left
  /// out.
  [[nodiscard]] std::vector<std::size_t> touching(double z) const;

 private:
  struct Tree;
  std::unique_ptr<Tree> tree_;
};

}  // namespace burin
