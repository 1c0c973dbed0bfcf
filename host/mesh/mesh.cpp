#include "host/mesh/mesh.hpp"

#include "host/mesh/chaining.hpp"
#include "host/mesh/open_mesh.hpp"
#include "host/mesh/strokes.hpp"

namespace burin {
namespace {

class MeshBody final : public Body {
 public:
  MeshBody(MeshBuilder&& triangles, const MeshRules& rules)
      : name_(triangles.name()), mesh_(std::move(triangles).finish()), rules_(rules) {
    for (const Vertex& vertex : mesh_.vertices) {
      bottom_ = std::min(bottom_, vertex[2] * kMmPerGrid);
      top_ = std::max(top_, vertex[2] * kMmPerGrid);
    }
  }
  [[nodiscard]] double bottom() const override { return bottom_; }
  [[nodiscard]] double top() const override { return top_; }
  [[nodiscard]] Section cut(double height) const override {
    const double z = height * kGridPerMm;
    const auto cutEdge = [&](const Vertex& low, const Vertex& high) {
      return pointAlong({low[0], low[1]}, {high[0], high[1]}, (z - low[2]) / (high[2] - low[2]));
    };
    std::vector<Segment> segments;
    for (const Face& face : mesh_.faces) {
      Segment segment{};
      for (std::size_t i = 0; i < 3; ++i) {
        const Vertex& from = mesh_.vertices[face[i]];
        const Vertex& to = mesh_.vertices[face[(i + 1) % 3]];
        if (from[2] > z && to[2] <= z) segment.from = cutEdge(to, from);
        if (from[2] <= z && to[2] > z) segment.to = cutEdge(from, to);
      }
      if (segment.from != segment.to) segments.push_back(segment);
    }
    Section section;
    if (rules_.surfaces == Surfaces::kSheets) {
      section.lines = strokesOf(segments);
    } else if (chainSegments(segments, gridLength(rules_.maxGap), section)) {
      throw OpenMesh(name_ + ": the mesh has a gap wider than max_gap", 0);
    }
    return section;
  }

 private:
  std::string name_;
  Mesh mesh_;
  MeshRules rules_;
  double bottom_ = kMaxCoordinateMm, top_ = -kMaxCoordinateMm;
};

}  // namespace

SharedBody meshBody(MeshBuilder&& triangles, const MeshRules& rules, std::vector<std::string>& /*warnings*/) {
  if (triangles.size() == 0) throw InputError("{}: the mesh has no triangles", triangles.name());
  return std::make_shared<MeshBody>(std::move(triangles), rules);
}

}  // namespace burin
