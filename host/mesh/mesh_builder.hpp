#pragma once

#include <functional>
#include <string>

#include "host/mesh/mesh_chunk.hpp"

namespace burin {

/// No two vertices are equal, and no face has one twice.
struct Mesh {
  Buffer<Vertex> vertices;
  Buffer<Face> faces;
};

/// Takes a mesh triangle by triangle, and welds the corners that fall on one point of the grid.
class MeshBuilder {
 public:
  /// Messages start with `name`. Coordinates times `factors` are millimetres, and are then tilted.
  /// `expected` only saves time.
  explicit MeshBuilder(std::string name, const Triple& factors = {1, 1, 1}, std::size_t expected = 0,
                       const std::optional<Tilt>& tilt = std::nullopt);

  /// Throws InputError for a corner that is out of reach, or for one triangle too many.
  void add(const Triangle& triangle);
  /// Adds `count` triangles from `first` on to a chunk. From any thread.
  using ChunkReader = std::function<void(std::size_t first, std::size_t count, MeshChunk& chunk)>;
  /// The same as add() for each, but on all threads.
  void addAll(std::size_t count, const ChunkReader& read);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] std::size_t size() const { return taken_ + chunk_.size(); }
  [[nodiscard]] Mesh finish() &&;

 private:
  struct Slot {
    std::uint32_t hash, vertex;
  };

  [[noreturn]] void refuse(const Triangle& triangle, std::size_t place) const;
  [[nodiscard]] std::size_t homeOf(std::uint32_t hash) const;
  Slot& slotFor(const Vertex& place, std::uint32_t hash);
  void growTable(std::size_t vertices);
  void numberVertices(std::span<const Vertex> places, Buffer<std::uint32_t>& numbers);
  void takeChunks(std::span<const MeshChunk> chunks);
  void takeOwnChunk();

  std::string name_;
  Triple factors_;
  std::optional<Tilt> tilt_;
  std::size_t taken_ = 0;
  MeshChunk chunk_;  ///< for add()
  Buffer<Slot> table_;
  std::vector<Buffer<std::uint32_t>> numbers_;  ///< of each chunk's vertices, in the mesh
  Mesh mesh_;
};

}  // namespace burin
