#include "host/mesh/as_filed.hpp"

#include <map>

#include "host/geometry/disjoint_sets.hpp"
#include "host/geometry/snap.hpp"

namespace burin {
namespace {

/// A hash that changes its sign with the edge's direction, so that the edges of a closed surface sum to 0.
std::uint64_t signedHashOf(std::uint32_t from, std::uint32_t to) {
  std::uint64_t mixed = (std::uint64_t{std::min(from, to)} << 32 | std::max(from, to)) * 0x9E3779B97F4A7C15ULL;
  mixed = (mixed ^ mixed >> 29) * 0xBF58476D1CE4E5B9ULL;
  mixed ^= mixed >> 32;
  return from < to ? mixed : 0 - mixed;
}

/// Patches that junctions hold together.
struct Tangle {
  bool sharesFaces = false, isTroubled = false, isOpen = false;
  double area = 0, netArea = 0;
  std::uint64_t risingEdges = 0;
};

}  // namespace

void takeAsFiled(StitchedMesh& work, std::vector<Measures>& measures, std::vector<PatchRole>& roles,
                 bool sheetsExpected) {
  if (work.copies.empty()) return;
  Patches& patches = work.patches;
  DisjointSets sets;
  sets.reset(patches.count);
  for (const Seam& seam : patches.seams) {
    for (const Sided use : patches.usesOf(seam))
      sets.join(patches.patchOf(patches.uses[seam.first]).number(), patches.patchOf(use).number());
  }
  std::vector<Tangle> tangles(patches.count);
  for (std::uint32_t patch = 0; patch < patches.count; ++patch) {
    Tangle& own = tangles[sets.lowestOf(patch)];
    const Measures& measured = measures[patch];
    own.sharesFaces = own.sharesFaces || measured.junctionLength > 0 || measured.copiedArea > 0;
    own.isTroubled = own.isTroubled || measured.isOpen() || roles[patch].isLost;
    own.isOpen = own.isOpen || measured.isOpen();
    own.area += measured.area;
    own.netArea += measured.netArea;
  }
  const auto tangleOf = [&](std::size_t face) { return sets.lowestOf(patches.ofFace[face].number()); };
  for (std::size_t index = 0; index < work.mesh.faces.size(); ++index) {
    const Face& face = work.mesh.faces[index];
    for (std::size_t i = 0; i < 3; ++i) {
      const std::uint32_t next = face[(i + 1) % 3];
      if (std::abs(work.mesh.vertices[face[i]][2] - work.mesh.vertices[next][2]) > kTouching)
        tangles[tangleOf(index)].risingEdges +=
            static_cast<std::uint64_t>(work.copies[index].net) * signedHashOf(face[i], next);
    }
  }
  const auto isTaken = [&](std::uint32_t tangle) {
    const Tangle& own = tangles[tangle];
    return own.sharesFaces && own.isTroubled && own.risingEdges == 0 && own.netArea > own.area / 2 &&
           !(sheetsExpected && own.isOpen);
  };
  // The groups of the other roles are below twice the number of patches.
  const std::uint32_t firstGroup = 2 * patches.count;
  std::map<std::pair<std::uint32_t, int>, std::uint32_t> patchByCopies;
  for (std::size_t face = 0; face < work.mesh.faces.size(); ++face) {
    const std::uint32_t tangle = tangleOf(face);
    if (!isTaken(tangle)) continue;
    const int net = work.copies[face].net;
    roles[patches.ofFace[face].number()] = {.group = firstGroup + tangle, .asFiled = true};
    const auto [known, isNew] = patchByCopies.try_emplace({tangle, std::abs(net)}, size32(roles));
    if (isNew) roles.push_back({.group = firstGroup + tangle, .winding = std::abs(net), .asFiled = true});
    patches.ofFace[face] = {known->second, net < 0};
  }
  if (patchByCopies.empty()) return;
  patches.count = size32(roles);
  measures = measurePatches(work);
}

}  // namespace burin
