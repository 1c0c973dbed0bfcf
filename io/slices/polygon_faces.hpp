// What the readers of OBJ and PLY share: faces that refer to vertices by number.
#pragma once

#include <span>

#include "io/slices/readers.hpp"

namespace burin {

constexpr std::uint64_t kMostListedVertices = 150'000'000;
constexpr std::uint64_t kMostCorners = 100'000;

/// Cuts faces into triangles, and hands those to a builder.
class PolygonFaces {
 public:
  PolygonFaces(const InputFile& file, const ReadOptions& options, std::size_t expected)
      : options_(options), builder_(meshBuilderFor(file, options, expected)) {}

  /// The corners are three or more of `vertices`. The face may be concave, and need not be flat.
  void add(std::span<const std::uint32_t> corners) {
    ++faces_;
    if (corners.size() == 3) {
      builder_.add({vertices[corners[0]], vertices[corners[1]], vertices[corners[2]]});
    } else {
      addPolygon(corners);
    }
  }

  [[nodiscard]] std::uint64_t size() const { return faces_; }

  /// If there is a `signOfCut`, a mesh that is open is refused with it.
  std::shared_ptr<const SliceSource> finish(const char* format, const std::string& signOfCut) &&;

  Buffer<Triple> vertices;
  std::vector<std::string> warnings;

 private:
  void addPolygon(std::span<const std::uint32_t> corners);
  void addFan(std::size_t apex);

  ReadOptions options_;
  MeshBuilder builder_;
  std::vector<Triple> polygon_;
  std::vector<std::array<double, 2>> flat_;
  std::uint64_t faces_ = 0, tangled_ = 0;
  std::string firstTangled_;
};

}  // namespace burin
