#pragma once

#include <array>
#include <cstdint>
#include <string>

#include "host/settings.hpp"
#include "kernels/buffer.hpp"

namespace burin {

/// Corners as a file has them, meant to run counter-clockwise from outside.
using Triangle = std::array<Triple, 3>;
/// On the grid of outlines, in z too.
using Vertex = std::array<std::int32_t, 3>;
using Face = std::array<std::uint32_t, 3>;

/// No two vertices are equal, and no face has one twice.
struct Mesh {
  Buffer<Vertex> vertices;
  Buffer<Face> faces;
};

/// Takes a mesh triangle by triangle, and welds the corners that fall on one point of the grid.
class MeshBuilder {
 public:
  /// Messages start with `name`. Coordinates times `factors` are millimetres. `expected` only saves time.
  explicit MeshBuilder(std::string name, const Triple& factors = {1, 1, 1}, std::size_t expected = 0);

  /// Throws InputError for a corner that is out of reach, or for one triangle too many.
  void add(const Triangle& triangle);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] std::size_t size() const { return added_; }
  [[nodiscard]] Mesh finish() &&;

 private:
  /// Corners wait in a batch, so that their places in the table can be fetched from memory together.
  static constexpr std::size_t kBatchCorners = 3 * 64;

  struct Slot {
    Vertex place;
    std::uint32_t vertex;
  };

  [[noreturn]] void refuse(const Triangle& triangle) const;
  [[nodiscard]] std::size_t homeOf(std::uint32_t hash) const;
  Slot& slotFor(const Vertex& place, std::uint32_t hash);
  void weldBatch();
  void growTable(std::size_t vertices);

  std::string name_;
  Triple factors_;
  std::size_t added_ = 0, waiting_ = 0;
  std::array<Vertex, kBatchCorners> batch_{};
  Buffer<Slot> table_;
  Buffer<Slot> recent_;  ///< small, yet has most corners, as neighbours are stored near each other
  Mesh mesh_;
};

}  // namespace burin
