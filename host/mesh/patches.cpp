#include "host/mesh/patches.hpp"

#include "host/interrupt.hpp"
#include "host/mesh/large_buffer.hpp"

namespace burin {
namespace {

/// Every side of every face, by its lower vertex.
struct SideTable {
  /// The higher vertex (high half), the face, and a bit for running from high to low.
  Buffer<std::uint64_t> sides;
  Buffer<std::uint32_t> starts;

  explicit SideTable(const Mesh& mesh) {
    resizeLarge(starts, mesh.vertices.size() + 2);
    std::ranges::fill(starts, 0);
    for (const Face& face : mesh.faces) {
      ++starts[std::min(face[0], face[1]) + 2];
      ++starts[std::min(face[1], face[2]) + 2];
      ++starts[std::min(face[2], face[0]) + 2];
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    resizeLarge(sides, 3 * mesh.faces.size());
    for (std::uint32_t index = 0; index < mesh.faces.size(); ++index) {
      const auto add = [&](std::uint32_t from, std::uint32_t to) {
        const std::uint32_t low = std::min(from, to);
        sides[starts[low + 1]++] =
            std::uint64_t{from ^ to ^ low} << 32 | index << 1 | static_cast<std::uint32_t>(from > to);
      };
      const Face face = mesh.faces[index];
      add(face[0], face[1]);
      add(face[1], face[2]);
      add(face[2], face[0]);
    }
  }

  std::span<const std::uint64_t> sortedAt(std::uint32_t vertex) {
    constexpr std::size_t kFew = 24;
    const std::span<std::uint64_t> own(sides.data() + starts[vertex], sides.data() + starts[vertex + 1]);
    if (own.size() > kFew) {
      std::ranges::sort(own);
      return own;
    }
    // Insertion with no branch on the values, which cannot be predicted.
    for (std::size_t i = 1; i < own.size(); ++i) {
      std::uint64_t carried = own[i];
      for (std::size_t j = 0; j < i; ++j) {
        const std::uint64_t swap = (carried ^ own[j]) & (0 - static_cast<std::uint64_t>(carried < own[j]));
        carried ^= swap;
        own[j] ^= swap;
      }
      own[i] = carried;
    }
    return own;
  }
};

Sided useOf(std::uint64_t side) { return {static_cast<std::uint32_t>(side) >> 1, (side & 1) != 0}; }

}  // namespace

SidedSets::SidedSets(std::uint32_t count) {
  resizeLarge(links_, count);
  for (std::uint32_t member = 0; member < count; ++member) links_[member] = {member, false};
}

std::pair<Buffer<Sided>, std::uint32_t> SidedSets::numbered() && {
  std::uint32_t sets = 0;
  // A link leads to a lower member, which has its number by then.
  for (std::uint32_t member = 0; member < links_.size(); ++member) {
    const Sided link = links_[member];
    links_[member] = link.number() == member ? Sided(sets++, false) : links_[link.number()].turnedIf(link.turned());
  }
  return {std::move(links_), sets};
}

Patches findPatches(const Mesh& mesh) {
  stopIfRequested();
  Patches patches;
  SidedSets faces(size32(mesh.faces));
  SideTable table(mesh);
  for (std::uint32_t low = 0; low < mesh.vertices.size(); ++low) {
    const std::span<const std::uint64_t> sides = table.sortedAt(low);
    for (std::uint32_t first = 0, end = 0; first < sides.size(); first = end) {
      const auto high = static_cast<std::uint32_t>(sides[first] >> 32);
      while (end < sides.size() && sides[end] >> 32 == high) ++end;
      if (end - first == 2) {
        // Neighbours that face the same way run along their edge in opposite directions.
        const Sided a = useOf(sides[first]);
        const Sided b = useOf(sides[first + 1]);
        if (!faces.join(a.number(), b.number(), a.turned() == b.turned())) patches.twists.add(mesh.vertices[low]);
        continue;
      }
      patches.seams.push_back({low, high, size32(patches.uses), end - first});
      for (std::uint32_t i = first; i < end; ++i) patches.uses.push_back(useOf(sides[i]));
    }
  }
  std::tie(patches.ofFace, patches.count) = std::move(faces).numbered();
  return patches;
}

std::pair<SpaceVec, double> wingOf(const Mesh& mesh, const Seam& seam, Sided use) {
  const Face& face = mesh.faces[use.number()];
  const SpaceVec start = placeOf(mesh, seam.low);
  const SpaceVec tip = placeOf(mesh, face[0] ^ face[1] ^ face[2] ^ seam.low ^ seam.high);
  const SpaceVec wing = (tip - start).across((placeOf(mesh, seam.high) - start).unit());
  return {wing.unit(), wing.length()};
}

}  // namespace burin
