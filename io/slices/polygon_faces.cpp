#include "io/slices/polygon_faces.hpp"

#include <cmath>

#include "host/cgal/polygon_triangles.hpp"

namespace burin {
namespace {

using FlatCorners = std::vector<std::array<double, 2>>;

/// Seen along the axis that the polygon faces most, from the side where it runs counter-clockwise. Dropping a
/// coordinate keeps straight rows of corners exactly straight. False if its numbers are out of range.
bool flattenPolygon(const std::vector<Triple>& polygon, FlatCorners& flat) {
  Triple normal{};
  Triple unsignedSum{};
  for (std::size_t i = 2; i < polygon.size(); ++i) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const std::size_t u = (axis + 1) % 3;
      const std::size_t v = (axis + 2) % 3;
      const double area = (polygon[i - 1][u] - polygon[0][u]) * (polygon[i][v] - polygon[0][v]) -
                          (polygon[i - 1][v] - polygon[0][v]) * (polygon[i][u] - polygon[0][u]);
      normal[axis] += area;
      unsignedSum[axis] += std::abs(area);
    }
  }
  if (normal == Triple{}) normal = unsignedSum;
  const auto axis = static_cast<std::size_t>(
      std::ranges::max_element(normal, {}, [](double value) { return std::abs(value); }) - normal.begin());
  const double sense = normal[axis] < 0 ? -1 : 1;
  flat.clear();
  for (const Triple& corner : polygon) flat.push_back({sense * corner[(axis + 1) % 3], corner[(axis + 2) % 3]});
  return std::isfinite(unsignedSum[0] + unsignedSum[1] + unsignedSum[2]) && unsignedSum != Triple{};
}

/// The triangles of a fan cover a polygon exactly if they all turn its way.
bool fanCovers(const FlatCorners& flat, std::size_t apex) {
  const auto& [x, y] = flat[apex];
  for (std::size_t i = apex + 2; i < apex + flat.size(); ++i) {
    const auto& from = flat[i - 1];
    const auto& to = flat[i == flat.size() ? 0 : i];
    if ((from[0] - x) * (to[1] - y) <= (from[1] - y) * (to[0] - x)) return false;
  }
  return true;
}

}  // namespace

void PolygonFaces::addFan(std::size_t apex) {
  for (std::size_t i = apex + 2; i < apex + polygon_.size(); ++i)
    builder_.add({polygon_[apex], polygon_[i - 1], polygon_[i == polygon_.size() ? 0 : i]});
}

void PolygonFaces::addPolygon(std::span<const std::uint32_t> corners) {
  polygon_.clear();
  for (const std::uint32_t corner : corners) {
    if (polygon_.empty() || polygon_.back() != vertices[corner]) polygon_.push_back(vertices[corner]);
  }
  if (polygon_.back() == polygon_.front()) polygon_.pop_back();
  // The builder deals with faces that have no area, or lie out of reach.
  if (polygon_.size() <= 3 || !flattenPolygon(polygon_, flat_) || fanCovers(flat_, 0)) return addFan(0);
  if (fanCovers(flat_, 1)) return addFan(1);
  const auto triangles = polygonTriangles(flat_);
  for (const auto& [a, b, c] : triangles) builder_.add({polygon_[a], polygon_[b], polygon_[c]});
  if (!triangles.empty()) return;
  // A fan has the face's own edges, so the mesh stays closed.
  addFan(0);
  if (tangled_++ > 0) return;
  firstTangled_ = fmt::format("face {}, at ({:g}, {:g}, {:g})", faces_, polygon_[0][0], polygon_[0][1], polygon_[0][2]);
}

std::shared_ptr<const SliceSource> PolygonFaces::finish(const char* format, const std::string& signOfCut) && {
  vertices = Buffer<Triple>();
  if (tangled_ > 0) {
    warnings.push_back(
        fmt::format("{}: faces that cross themselves were cut into fans from their first corners ({}, the first is {})",
                    builder_.name(), tangled_, firstTangled_));
  }
  // Sheets are open by design.
  if (options_.mesh.surfaces == Surfaces::kSolids) options_.mesh.refusalIfOpen = signOfCut;
  return meshSource(std::move(builder_), format, options_, std::move(warnings));
}

}  // namespace burin
