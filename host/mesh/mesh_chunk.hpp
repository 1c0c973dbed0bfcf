#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "host/settings.hpp"
#include "kernels/buffer.hpp"

namespace burin {

/// Corners as a file has them, meant to run counter-clockwise from outside.
using Triangle = std::array<Triple, 3>;
/// On the grid of outlines, in z too.
using Vertex = std::array<std::int32_t, 3>;
using Face = std::array<std::uint32_t, 3>;

/// Where a turn in space takes the x, y and z axes.
using Tilt = std::array<Triple, 3>;

inline bool isSameVertex(const Vertex& a, const Vertex& b) {
  return ((a[0] ^ b[0]) | (a[1] ^ b[1]) | (a[2] ^ b[2])) == 0;
}

/// Successive triangles of a file, few enough to be rounded and welded within the cache, and by any thread. Neighbours
/// are mostly stored near each other, so this leaves few corners to be looked up among those of the whole mesh.
class MeshChunk {
 public:
  static constexpr std::size_t kMostTriangles = 1 << 14;

  /// Coordinates times `factors` are millimetres, and are then tilted. `expected` only saves time.
  MeshChunk(const Triple& factors, const std::optional<Tilt>& tilt, std::size_t expected);

  void clear();
  void add(const Triangle& triangle) {
    for (const Triple& corner : triangle) {
      for (const double value : corner) batch_[waiting_++] = value;
    }
    if (waiting_ == kBatchValues) weldBatch();
  }
  /// Before the results are used.
  void finish() { weldBatch(); }

  [[nodiscard]] std::size_t size() const { return triangles_ + waiting_ / 9; }
  /// In the order in which they first come. A few may come again.
  [[nodiscard]] std::span<const Vertex> vertices() const { return std::span(vertices_).first(vertexCount_); }
  /// Without the triangles that have a vertex twice.
  [[nodiscard]] std::span<const std::array<std::uint16_t, 3>> faces() const { return faces_; }
  /// The first triangle with a corner out of reach, and its place. If there is one, the rest means nothing.
  [[nodiscard]] const std::optional<std::pair<Triangle, std::size_t>>& stray() const { return stray_; }

 private:
  static constexpr std::size_t kBatchValues = 9 * 64;

  void tiltBatch(const Tilt& tilt);
  void weldBatch();
  void noteStray();

  std::array<double, kBatchValues> factors_{}, batch_{};
  std::optional<Tilt> tilt_;
  std::size_t waiting_ = 0, triangles_ = 0, vertexCount_ = 0;
  Buffer<Vertex> vertices_;
  Buffer<std::array<std::uint16_t, 3>> faces_;
  std::vector<std::uint16_t> lastWithHash_;
  std::optional<std::pair<Triangle, std::size_t>> stray_;
};

}  // namespace burin
