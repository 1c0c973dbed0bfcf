#include "host/mesh/mesh_chunk.hpp"

#include <bit>
#include <cassert>

#include "kernels/grid.hpp"
#include "kernels/vectorised.hpp"

namespace burin {
namespace {

/// False if one is out of reach.
BURIN_VECTORISED bool roundCoordinates(std::span<const double> stored, const double* factors,
                                       std::int32_t* __restrict out) noexcept {
  std::int64_t strays = 0;
  for (std::size_t i = 0; i < stored.size(); ++i) {
    const double mm = stored[i] * factors[i];
    const bool inReach = std::abs(mm) <= kMaxCoordinateMm;
    strays += inReach ? 0 : 1;
    out[i] = roundToGrid((inReach ? mm : 0) * kGridPerMm);
  }
  return strays == 0;
}

/// For a table of at most 2^16 slots, where a collision only costs time.
BURIN_VECTORISED void findSlots(std::span<const std::int32_t> grid, std::uint32_t mask,
                                std::uint32_t* __restrict slots) noexcept {
  for (std::size_t i = 0; i < grid.size() / 3; ++i) {
    const auto term = [&](std::size_t axis, std::uint32_t factor) {
      return static_cast<std::uint32_t>(grid[3 * i + axis]) * factor;
    };
    slots[i] = (term(0, 0x9E3779B1) + term(1, 0x85EBCA77) + term(2, 0xC2B2AE3D)) >> 16 & mask;
  }
}

}  // namespace

MeshChunk::MeshChunk(const Triple& factors, const std::optional<Tilt>& tilt, std::size_t expected)
    : tilt_(tilt), lastWithHash_(4 * std::bit_ceil(std::clamp<std::size_t>(expected, 1 << 10, kMostTriangles))) {
  static_assert(3 * kMostTriangles <= 1 << 16);
  for (std::size_t i = 0; i < kBatchValues; ++i) factors_[i] = factors[i % 3];
}

void MeshChunk::clear() {
  waiting_ = triangles_ = vertexCount_ = 0;
  faces_.clear();
  std::ranges::fill(lastWithHash_, 0);
  stray_.reset();
}

void MeshChunk::noteStray() {
  if (stray_) return;
  std::size_t value = 0;
  while (std::abs(batch_[value] * factors_[value]) <= kMaxCoordinateMm) ++value;
  Triangle triangle;
  for (std::size_t i = 0; i < 9; ++i) triangle[i / 3][i % 3] = batch_[value / 9 * 9 + i];
  stray_ = {triangle, triangles_ + value / 9};
}

/// It leaves the corners in the file's units.
void MeshChunk::tiltBatch(const Tilt& tilt) {
  for (std::size_t first = 0; first < waiting_; first += 3) {
    const Triple mm{batch_[first] * factors_[0], batch_[first + 1] * factors_[1], batch_[first + 2] * factors_[2]};
    for (std::size_t axis = 0; axis < 3; ++axis)
      batch_[first + axis] = (mm[0] * tilt[0][axis] + mm[1] * tilt[1][axis] + mm[2] * tilt[2][axis]) / factors_[axis];
  }
}

/// No branch depends on whether a corner is new, as none could be predicted.
void MeshChunk::weldBatch() {
  assert(size() <= kMostTriangles);
  if (tilt_) tiltBatch(*tilt_);
  std::array<std::int32_t, kBatchValues> grid;
  if (!roundCoordinates(std::span(batch_).first(waiting_), factors_.data(), grid.data())) noteStray();
  const std::size_t corners = std::exchange(waiting_, 0) / 3;
  const auto cornerAt = [&](std::size_t i) { return Vertex{grid[3 * i], grid[3 * i + 1], grid[3 * i + 2]}; };
  std::array<std::uint32_t, kBatchValues / 3> slots;
  const auto mask = static_cast<std::uint32_t>(lastWithHash_.size() - 1);
  findSlots(std::span(grid).first(3 * corners), mask, slots.data());

  vertices_.resize(std::max(vertices_.size(), vertexCount_ + corners));
  Vertex* const vertices = vertices_.data();
  std::uint16_t* const last = lastWithHash_.data();
  auto count = static_cast<std::uint32_t>(vertexCount_);
  // Unused slots name the first vertex.
  if (count == 0 && corners > 0) vertices[count++] = cornerAt(0);
  // First against the earlier batches alone, so that no step waits for the one before it.
  std::array<std::uint16_t, kBatchValues / 3> numbers;
  std::array<std::uint8_t, kBatchValues / 3> missed;
  for (std::size_t i = 0; i < corners; ++i) {
    numbers[i] = last[slots[i]];
    missed[i] = isSameVertex(vertices[numbers[i]], cornerAt(i)) ? 0 : 1;
  }
  std::array<std::uint8_t, kBatchValues / 3> misses;
  std::size_t missCount = 0;
  for (std::size_t i = 0; i < corners; ++i) {
    misses[missCount] = static_cast<std::uint8_t>(i);
    missCount += missed[i];
  }
  for (const std::size_t i : std::span(misses).first(missCount)) {
    const std::uint32_t known = last[slots[i]];
    const auto isNew = static_cast<std::uint32_t>(!isSameVertex(vertices[known], cornerAt(i)));
    vertices[count] = cornerAt(i);
    numbers[i] = last[slots[i]] = static_cast<std::uint16_t>(known ^ ((known ^ count) & (0 - isNew)));
    count += isNew;
  }
  vertexCount_ = count;
  for (std::size_t i = 0; i < corners; i += 3) {
    if (!isSameVertex(cornerAt(i), cornerAt(i + 1)) && !isSameVertex(cornerAt(i + 1), cornerAt(i + 2)) &&
        !isSameVertex(cornerAt(i + 2), cornerAt(i)))
      faces_.push_back({numbers[i], numbers[i + 1], numbers[i + 2]});
  }
  triangles_ += corners / 3;
}

}  // namespace burin
