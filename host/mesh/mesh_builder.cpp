#include "host/mesh/mesh_builder.hpp"

#include <span>

#include "host/error.hpp"
#include "host/limits.hpp"
#include "host/mesh/large_buffer.hpp"
#include "host/run_state.hpp"
#include "kernels/grid.hpp"

namespace burin {
namespace {

constexpr std::uint32_t kNoVertex = 0xFFFFFFFF;

std::uint32_t hashOfVertex(const Vertex& vertex) {
  const auto word = [&](std::size_t axis) { return std::uint64_t{static_cast<std::uint32_t>(vertex[axis])}; };
  std::uint64_t mixed = (word(0) << 32 | word(1)) * 0x9E3779B97F4A7C15ULL + word(2) * 0xC2B2AE3D27D4EB4FULL;
  mixed ^= mixed >> 32;
  return static_cast<std::uint32_t>(mixed * 0xD6E8FEB86659FD93ULL >> 32);
}

}  // namespace

MeshBuilder::MeshBuilder(std::string name, const Triple& factors, std::size_t expected, const std::optional<Tilt>& tilt)
    : name_(std::move(name)),
      factors_(factors),
      tilt_(tilt),
      chunk_(factors, tilt, expected == 0 ? MeshChunk::kMostTriangles : expected) {
  expected = std::min<std::size_t>(expected, limits::kTriangles);
  // A closed mesh has about half as many vertices as faces.
  reserveLarge(mesh_.faces, expected);
  reserveLarge(mesh_.vertices, expected / 2 + expected / 64);
  growTable(expected / 2);
}

void MeshBuilder::add(const Triangle& triangle) {
  int strays = size() < limits::kTriangles ? 0 : 1;
  for (std::size_t i = 0; i < 9; ++i)
    strays += std::abs(triangle[i / 3][i % 3] * factors_[i % 3]) <= kMaxCoordinateMm ? 0 : 1;
  if (strays > 0) refuse(triangle, size());
  chunk_.add(triangle);
  if (chunk_.size() == MeshChunk::kMostTriangles) takeOwnChunk();
}

void MeshBuilder::addAll(std::size_t count, const ChunkReader& read) {
  if (count == 0) return;
  takeOwnChunk();
  const std::size_t allowed = std::min<std::size_t>(count, limits::kTriangles - taken_);
  constexpr std::size_t kMostChunksAtOnce = 64;
  const std::size_t atOnce = std::min(2 * threadCount(), kMostChunksAtOnce);
  constexpr std::size_t kEach = MeshChunk::kMostTriangles;
  std::vector<MeshChunk> chunks;
  for (std::size_t first = 0; first < allowed; first += atOnce * kEach) {
    chunks.resize(std::min(atOnce, (allowed - first + kEach - 1) / kEach), MeshChunk(factors_, tilt_, count));
    parallelFor(chunks.size(), [&](std::size_t index) {
      const std::size_t own = first + index * kEach;
      chunks[index].clear();
      read(own, std::min(kEach, allowed - own), chunks[index]);
      chunks[index].finish();
    });
    takeChunks(chunks);
  }
  if (allowed < count) refuse({}, taken_);
}

void MeshBuilder::refuse(const Triangle& triangle, std::size_t place) const {
  for (const Triple& stored : triangle) {
    const Triple corner{stored[0] * factors_[0], stored[1] * factors_[1], stored[2] * factors_[2]};
    if (std::ranges::all_of(corner, [](double value) { return std::abs(value) <= kMaxCoordinateMm; })) continue;
    throw InputError(
        "{}: triangle {}: the corner ({:g}, {:g}, {:g}) is not within {} mm of the origin; if the units are wrong, set "
        "the part's unit",
        name_, place + 1, corner[0], corner[1], corner[2], kMaxCoordinateMm);
  }
  throw InputError("{}: there are more than {} triangles, which is the limit", name_, limits::kTriangles);
}

std::size_t MeshBuilder::homeOf(std::uint32_t hash) const { return std::uint64_t{hash} * table_.size() >> 32; }

MeshBuilder::Slot& MeshBuilder::slotFor(const Vertex& place, std::uint32_t hash) {
  std::size_t home = homeOf(hash);
  while (table_[home].vertex != kNoVertex &&
         (table_[home].hash != hash || !isSameVertex(mesh_.vertices[table_[home].vertex], place)))
    home = home + 1 == table_.size() ? 0 : home + 1;
  return table_[home];
}

void MeshBuilder::growTable(std::size_t vertices) {
  table_ = Buffer<Slot>();
  resizeLarge(table_, 4 * vertices);
  Stretches(table_.size()).forEach([&](std::size_t /*stretch*/, std::size_t first, std::size_t end) {
    std::ranges::fill(std::span(table_).subspan(first, end - first), Slot{0, kNoVertex});
  });
  for (std::uint32_t vertex = 0; vertex < mesh_.vertices.size(); ++vertex) {
    const std::uint32_t hash = hashOfVertex(mesh_.vertices[vertex]);
    slotFor(mesh_.vertices[vertex], hash) = {hash, vertex};
  }
}

void MeshBuilder::numberVertices(std::span<const Vertex> places, Buffer<std::uint32_t>& numbers) {
  Buffer<Vertex>& vertices = mesh_.vertices;
  if (3 * (vertices.size() + places.size()) > 2 * table_.size()) growTable(vertices.size() + places.size());
  // Until it gets its number, each place has its hash there.
  numbers.resize(places.size());
  std::ranges::transform(places, numbers.begin(), hashOfVertex);
  for (std::size_t i = 0; i < places.size(); ++i) {
    constexpr std::size_t kAhead = 32;
    if (i + kAhead < places.size()) prefetchAhead(&table_[homeOf(numbers[i + kAhead])], 0);
    Slot& slot = slotFor(places[i], numbers[i]);
    if (slot.vertex == kNoVertex) {
      slot = {numbers[i], size32(vertices)};
      vertices.push_back(places[i]);
    }
    numbers[i] = slot.vertex;
  }
}

void MeshBuilder::takeChunks(std::span<const MeshChunk> chunks) {
  stopIfRequested();
  numbers_.resize(std::max(numbers_.size(), chunks.size()));
  std::vector<std::size_t> firstFaces{mesh_.faces.size()};
  for (std::size_t index = 0; index < chunks.size(); ++index) {
    const MeshChunk& chunk = chunks[index];
    if (const auto& stray = chunk.stray()) refuse(stray->first, taken_ + stray->second);
    numberVertices(chunk.vertices(), numbers_[index]);
    firstFaces.push_back(firstFaces.back() + chunk.faces().size());
    taken_ += chunk.size();
  }
  mesh_.faces.resize(firstFaces.back());
  parallelFor(chunks.size(), [&](std::size_t index) {
    const Buffer<std::uint32_t>& numbers = numbers_[index];
    Face* out = mesh_.faces.data() + firstFaces[index];
    for (const auto [a, b, c] : chunks[index].faces()) *out++ = {numbers[a], numbers[b], numbers[c]};
  });
}

void MeshBuilder::takeOwnChunk() {
  if (chunk_.size() == 0) return;
  chunk_.finish();
  takeChunks({&chunk_, 1});
  chunk_.clear();
}

Mesh MeshBuilder::finish() && {
  takeOwnChunk();
  table_ = Buffer<Slot>();
  numbers_.clear();
  return std::move(mesh_);
}

}  // namespace burin
