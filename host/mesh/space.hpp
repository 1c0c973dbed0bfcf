#pragma once

#include <cmath>

#include "host/mesh/mesh_builder.hpp"
#include "kernels/grid.hpp"

namespace burin {

/// A place or a direction in space, in grid units.
struct SpaceVec {
  double x = 0, y = 0, z = 0;

  friend SpaceVec operator+(SpaceVec a, SpaceVec b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
  friend SpaceVec operator-(SpaceVec a, SpaceVec b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
  friend SpaceVec operator*(SpaceVec a, double factor) { return {a.x * factor, a.y * factor, a.z * factor}; }
  friend double dot(SpaceVec a, SpaceVec b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
  friend SpaceVec cross(SpaceVec a, SpaceVec b) {
    return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
  }

  [[nodiscard]] double length() const { return std::sqrt(dot(*this, *this)); }
  /// Zero stays zero.
  [[nodiscard]] SpaceVec unit() const { return *this * (length() > 0 ? 1 / length() : 0); }
  /// What is left without the share along a direction of length 1.
  [[nodiscard]] SpaceVec across(SpaceVec axis) const { return *this - axis * dot(*this, axis); }
  [[nodiscard]] Vertex rounded() const { return {roundToGrid(x), roundToGrid(y), roundToGrid(z)}; }
};

inline SpaceVec placeOf(const Mesh& mesh, std::uint32_t vertex) {
  const Vertex& at = mesh.vertices[vertex];
  return {static_cast<double>(at[0]), static_cast<double>(at[1]), static_cast<double>(at[2])};
}

/// How often something was mended in a mesh, and where first.
struct Mends {
  std::size_t count = 0;
  Vertex first{};

  void add(const Vertex& place, std::size_t amount = 1) {
    if (count == 0) first = place;
    count += amount;
  }
};

inline Vertex middleOf(const Mesh& mesh, const Face& face) {
  return ((placeOf(mesh, face[0]) + placeOf(mesh, face[1]) + placeOf(mesh, face[2])) * (1.0 / 3)).rounded();
}

}  // namespace burin
