#include "host/mesh/mesh_builder.hpp"

#include <bit>
#include <limits>
#include <span>

#include "host/error.hpp"
#include "host/limits.hpp"
#include "host/mesh/large_buffer.hpp"
#include "host/run_state.hpp"
#include "kernels/grid.hpp"

namespace burin {
namespace {

constexpr std::uint32_t kNoVertex = 0xFFFFFFFF;
constexpr std::size_t kFewRecent = 1 << 14;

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
  std::array<double, 9> mm;
  for (std::size_t i = 0; i < mm.size(); ++i) mm[i] = triangle[i / 3][i % 3] * factors_[i % 3];
  int strays = added_ < limits::kTriangles ? 0 : 1;
  for (const double value : mm) strays += std::abs(value) <= kMaxCoordinateMm ? 0 : 1;
  if (strays > 0) refuse(triangle);
  Vertex* corners = &batch_[waiting_];
  for (std::size_t i = 0; i < mm.size(); ++i) corners[i / 3][i % 3] = roundToGrid(mm[i] * kGridPerMm);
  ++added_;
  waiting_ += 3;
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

std::size_t MeshBuilder::homeOf(std::uint32_t hash) const { return std::uint64_t{hash} * table_.size() >> 32; }

MeshBuilder::Slot& MeshBuilder::slotFor(const Vertex& place, std::uint32_t hash) {
  std::size_t home = homeOf(hash);
  while (!same(table_[home].place, place) && table_[home].vertex != kNoVertex)
    home = home + 1 == table_.size() ? 0 : home + 1;
  return table_[home];
}

void MeshBuilder::growTable(std::size_t vertices) {
  table_ = Buffer<Slot>();
  resizeLarge(table_, 3 * vertices);
  constexpr Slot kEmpty{{std::numeric_limits<std::int32_t>::max(), 0, 0}, kNoVertex};
  std::ranges::fill(table_, kEmpty);
  // Files that go slab by slab come back to a vertex only after a share of all the others.
  recent_.assign(std::bit_ceil(std::max(std::min(vertices, kFewRecent), vertices / 32)), kEmpty);
  for (std::uint32_t vertex = 0; vertex < mesh_.vertices.size(); ++vertex) {
    const Vertex& place = mesh_.vertices[vertex];
    slotFor(place, hashOf(place)) = {place, vertex};
  }
}

void MeshBuilder::weldBatch() {
  stopIfRequested();
  Buffer<Vertex>& vertices = mesh_.vertices;
  if (3 * (vertices.size() + waiting_) > 2 * table_.size()) growTable(vertices.size() + kBatchCorners);
  // Step by step for the whole batch, so that no load waits for another.
  const std::size_t mask = recent_.size() - 1;
  std::array<std::uint32_t, kBatchCorners> hashes;
  for (std::size_t i = 0; i < waiting_; ++i) {
    hashes[i] = hashOf(batch_[i]);
    prefetchAhead(&recent_[hashes[i] & mask], 0);
  }
  std::array<std::uint32_t, kBatchCorners> found;
  for (std::size_t i = 0; i < waiting_; ++i) {
    const Slot& slot = recent_[hashes[i] & mask];
    found[i] = slot.vertex | (0 - static_cast<std::uint32_t>(!same(slot.place, batch_[i])));
  }
  std::array<std::pair<std::uint32_t, std::uint32_t>, kBatchCorners> misses;  // corners, with their hashes
  std::size_t missCount = 0;
  for (std::uint32_t i = 0; i < waiting_; ++i) {
    misses[missCount] = {i, hashes[i]};
    missCount += found[i] == kNoVertex ? 1 : 0;
  }
  for (const auto& [i, hash] : std::span(misses).first(missCount)) prefetchAhead(&table_[homeOf(hash)], 0);
  for (const auto& [i, hash] : std::span(misses).first(missCount)) {
    Slot& slot = slotFor(batch_[i], hash);
    if (slot.vertex == kNoVertex) {
      slot = {batch_[i], size32(vertices)};
      vertices.push_back(batch_[i]);
    }
    found[i] = slot.vertex;
    recent_[hash & mask] = {batch_[i], found[i]};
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
  recent_ = Buffer<Slot>();
  return std::move(mesh_);
}

}  // namespace burin
