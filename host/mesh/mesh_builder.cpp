#include "host/mesh/mesh_builder.hpp"

#include "host/error.hpp"
#include "host/interrupt.hpp"
#include "host/limits.hpp"
#include "host/mesh/large_buffer.hpp"
#include "kernels/grid.hpp"

namespace burin {
namespace {

constexpr std::uint32_t kNoVertex = 0xFFFFFFFF;

std::uint32_t hashOf(const Vertex& vertex) {
  const auto word = [&](std::size_t axis) { return std::uint64_t{static_cast<std::uint32_t>(vertex[axis])}; };
  std::uint64_t mixed = (word(0) << 32 | word(1)) * 0x9E3779B97F4A7C15ULL + word(2) * 0xC2B2AE3D27D4EB4FULL;
  mixed ^= mixed >> 32;
  return static_cast<std::uint32_t>(mixed * 0xD6E8FEB86659FD93ULL >> 32);
}

bool same(const Vertex& a, const Vertex& b) { return ((a[0] ^ b[0]) | (a[1] ^ b[1]) | (a[2] ^ b[2])) == 0; }

}  // namespace

MeshBuilder::MeshBuilder(std::string name, const Triple& factors, std::size_t expected)
    : name_(std::move(name)), factors_(factors) {
  expected = std::min<std::size_t>(expected, limits::kTriangles);
  // A closed mesh has about half as many vertices as faces.
  reserveLarge(mesh_.faces, expected);
  reserveLarge(mesh_.vertices, expected / 2 + expected / 64 + kBatchCorners);
  growTable(expected / 2 + kBatchCorners);
}

void MeshBuilder::add(const Triangle& triangle) {
  bool inReach = added_ < limits::kTriangles;
  for (const Triple& corner : triangle) {
    for (std::size_t axis = 0; axis < 3; ++axis) inReach &= std::abs(corner[axis] * factors_[axis]) <= kMaxCoordinateMm;
  }
  if (!inReach) refuse(triangle);
  for (const Triple& corner : triangle) {
    for (std::size_t axis = 0; axis < 3; ++axis)
      batch_[waiting_][axis] = roundToGrid(corner[axis] * factors_[axis] * kGridPerMm);
    ++waiting_;
  }
  ++added_;
  if (waiting_ == kBatchCorners) weldBatch();
}

void MeshBuilder::refuse(const Triangle& triangle) const {
  for (const Triple& stored : triangle) {
    const Triple corner{stored[0] * factors_[0], stored[1] * factors_[1], stored[2] * factors_[2]};
    if (std::ranges::all_of(corner, [](double value) { return std::abs(value) <= kMaxCoordinateMm; })) continue;
    throw InputError(
        "{}: triangle {}: the corner ({:g}, {:g}, {:g}) is not within {} mm of the origin; if the units are wrong, set "
        "the part's unit",
        name_, added_ + 1, corner[0], corner[1], corner[2], kMaxCoordinateMm);
  }
  throw InputError("{}: there are more than {} triangles, which is the limit", name_, limits::kTriangles);
}

std::size_t MeshBuilder::homeOf(const Vertex& place) const {
  return std::uint64_t{hashOf(place)} * table_.size() >> 32;
}

MeshBuilder::Slot& MeshBuilder::slotFor(const Vertex& place, std::size_t home) {
  while (!same(table_[home].place, place) && table_[home].vertex != kNoVertex)
    home = home + 1 == table_.size() ? 0 : home + 1;
  return table_[home];
}

void MeshBuilder::growTable(std::size_t vertices) {
  table_ = Buffer<Slot>();
  resizeLarge(table_, 3 * vertices);
  std::ranges::fill(table_, Slot{{}, kNoVertex});
  for (std::uint32_t vertex = 0; vertex < mesh_.vertices.size(); ++vertex) {
    const Vertex& place = mesh_.vertices[vertex];
    slotFor(place, homeOf(place)) = {place, vertex};
  }
}

void MeshBuilder::weldBatch() {
  stopIfRequested();
  Buffer<Vertex>& vertices = mesh_.vertices;
  if (3 * (vertices.size() + waiting_) > 2 * table_.size()) growTable(vertices.size() + kBatchCorners);
  std::array<std::uint32_t, kBatchCorners> found;  // each corner's home, and then its vertex
  for (std::size_t i = 0; i < waiting_; ++i) {
    found[i] = static_cast<std::uint32_t>(homeOf(batch_[i]));
    prefetchAhead(&table_[found[i]], 0);
  }
  for (std::size_t i = 0; i < waiting_; ++i) {
    Slot& slot = slotFor(batch_[i], found[i]);
    if (slot.vertex == kNoVertex) {
      slot = {batch_[i], size32(vertices)};
      vertices.push_back(batch_[i]);
    }
    found[i] = slot.vertex;
  }
  for (std::size_t i = 0; i < waiting_; i += 3) {
    if (found[i] != found[i + 1] && found[i + 1] != found[i + 2] && found[i + 2] != found[i])
      mesh_.faces.push_back({found[i], found[i + 1], found[i + 2]});
  }
  waiting_ = 0;
}

Mesh MeshBuilder::finish() && {
  weldBatch();
  table_ = Buffer<Slot>();
  return std::move(mesh_);
}

}  // namespace burin
