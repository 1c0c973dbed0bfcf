#include "host/mesh/mesh.hpp"

#include "host/cgal/triangle_index.hpp"
#include "host/error.hpp"
#include "host/limits.hpp"
#include "host/mesh/chaining.hpp"

namespace burin {
namespace {

/// Six times the volume, measured from `origin`.
double signedVolume(const std::vector<Triangle>& triangles, const Triple& origin) {
  double sum = 0;
  for (Triangle corners : triangles) {
    for (Triple& corner : corners) corner = {corner[0] - origin[0], corner[1] - origin[1], corner[2] - origin[2]};
    const auto [a, b, c] = corners;
    sum += a[0] * (b[1] * c[2] - b[2] * c[1]) - a[1] * (b[0] * c[2] - b[2] * c[0]) + a[2] * (b[0] * c[1] - b[1] * c[0]);
  }
  return sum;
}

/// Taken from the lower corner, so that both triangles of an edge get the very same point.
GridPoint cutEdge(const Triple& low, const Triple& high, double z) {
  const double share = (z - low[2]) / (high[2] - low[2]);
  return {roundToGrid((low[0] + share * (high[0] - low[0])) * kGridPerMm),
          roundToGrid((low[1] + share * (high[1] - low[1])) * kGridPerMm)};
}

class MeshSource final : public SliceSource {
 public:
  MeshSource(std::vector<Triangle> triangles, const MeshSlicing& slicing, SourceInfo info)
      : triangles_(std::move(triangles)), slicing_(slicing), index_(triangles_) {
    info_ = std::move(info);
  }

  void read(std::uint32_t index, SliceLayer& layer) const override {
    const double z = info_.heights[index] - slicing_.layerThickness / 2;
    std::vector<Segment> segments;
    for (const std::size_t triangle : index_.touching(z)) {
      // A corner on the plane counts as below it, so a triangle has either no crossing edge or two.
      Segment segment{};
      for (std::size_t i = 0; i < 3; ++i) {
        const Triple& from = triangles_[triangle][i];
        const Triple& to = triangles_[triangle][(i + 1) % 3];
        if (from[2] > z && to[2] <= z) segment.from = cutEdge(to, from, z);
        if (from[2] <= z && to[2] > z) segment.to = cutEdge(from, to, z);
      }
      if (segment.from != segment.to) segments.push_back(segment);
    }
    if (const auto loose = chainSegments(segments, gridLength(slicing_.maxGap), layer)) {
      throw InputError(
          "{}: at ({:.3f}, {:.3f}, {:.3f}) the mesh has a gap wider than max_gap ({} mm); mend the mesh, or raise the "
          "part's max_gap",
          info_.path, loose->x * kMmPerGrid, loose->y * kMmPerGrid, z, slicing_.maxGap);
    }
  }

 private:
  std::vector<Triangle> triangles_;
  MeshSlicing slicing_;
  TriangleIndex index_;
};

}  // namespace

std::shared_ptr<const SliceSource> sliceMesh(std::vector<Triangle> triangles, const MeshSlicing& slicing,
                                             SourceInfo info) {
  if (triangles.empty()) throw InputError("{}: the mesh has no triangles", info.path);
  double bottom = kMaxCoordinateMm;
  double top = -kMaxCoordinateMm;
  for (std::size_t index = 0; index < triangles.size(); ++index) {
    for (Triple& corner : triangles[index]) {
      corner[2] *= slicing.scaleZ;
      if (!std::ranges::all_of(corner, [](double value) { return std::abs(value) <= kMaxCoordinateMm; })) {
        throw InputError(
            "{}: triangle {}: the corner ({}, {}, {}) is not within {} mm of the origin; if the units are wrong, set "
            "the part's unit",
            info.path, index + 1, corner[0], corner[1], corner[2], kMaxCoordinateMm);
      }
      bottom = std::min(bottom, corner[2]);
      top = std::max(top, corner[2]);
    }
  }
  if (signedVolume(triangles, triangles[0][0]) < 0) {
    for (Triangle& corners : triangles) std::swap(corners[0], corners[1]);
    info.warnings.push_back(info.path + ": the mesh was inside out, and has been turned");
  }
  const double thickness = slicing.layerThickness;
  if ((top - bottom) / thickness > limits::kLayers) {
    throw InputError("{}: layer_thickness {} gives more than {} layers, which is the limit", info.path, thickness,
                     limits::kLayers);
  }
  for (auto layer = static_cast<std::int64_t>(std::ceil((bottom + slicing.lift) / thickness + 0.5));; ++layer) {
    const double height = static_cast<double>(layer) * thickness - slicing.lift;
    if (height - thickness / 2 >= top) break;
    info.heights.push_back(height);
  }
  if (info.heights.empty()) {
    throw InputError(
        "{}: nothing to scan: the mesh is {:.3g} mm high, less than a layer; if its units are not millimetres, set the "
        "part's unit",
        info.path, top - bottom);
  }
  info.thickness = thickness;
  info.scaledInZ = true;
  return std::make_shared<MeshSource>(std::move(triangles), slicing, std::move(info));
}

}  // namespace burin
