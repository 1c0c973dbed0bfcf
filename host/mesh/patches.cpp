#include "host/mesh/patches.hpp"

#include <bit>

#include "host/mesh/large_buffer.hpp"
#include "host/run_state.hpp"

namespace burin {
namespace {

/// Every side of every face, by its lower vertex.
class SideTable {
 public:
  explicit SideTable(const Mesh& mesh) {
    resizeLarge(starts_, mesh.vertices.size() + 2);
    std::ranges::fill(starts_, 0);
    for (const Face& face : mesh.faces) {
      ++starts_[std::min(face[0], face[1]) + 2];
      ++starts_[std::min(face[1], face[2]) + 2];
      ++starts_[std::min(face[2], face[0]) + 2];
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    resizeLarge(highs_, 3 * mesh.faces.size() + kLanes);
    std::fill(highs_.end() - kLanes, highs_.end(), 0);
    resizeLarge(uses_, 3 * mesh.faces.size());
    for (std::uint32_t index = 0; index < mesh.faces.size(); ++index) {
      const auto add = [&](std::uint32_t from, std::uint32_t to) {
        const std::uint32_t low = std::min(from, to);
        const std::uint32_t place = starts_[low + 1]++;
        highs_[place] = from ^ to ^ low;
        uses_[place] = {index, from > to};
      };
      const Face face = mesh.faces[index];
      add(face[0], face[1]);
      add(face[1], face[2]);
      add(face[2], face[0]);
    }
  }

  /// Of the edges whose lower vertex this is, adds the uses of those that have two to `pairs`, and the rest to the
  /// seams.
  void sortOut(std::uint32_t low, Buffer<std::array<Sided, 2>>& pairs, Patches& patches) {
    const std::uint32_t first = starts_[low];
    const std::uint32_t count = starts_[low + 1] - first;
    const std::size_t before = pairs.size();
    const auto lowest = [&](std::uint32_t lanes) {
      return first + static_cast<std::uint32_t>(std::countr_zero(lanes));
    };
    std::uint32_t left = count > kLanes ? 1 : (1U << count) - 1;
    while (left != 0 && count <= kLanes) {
      const std::uint32_t same = lanesOf(first, highs_[lowest(left)]) & left;
      const std::uint32_t second = same & (same - 1);
      if (!std::has_single_bit(second)) break;
      pairs.push_back({uses_[lowest(same)], uses_[lowest(second)]});
      left ^= same;
    }
    if (left == 0) return;
    pairs.resize(before);
    sorted_.clear();
    for (std::uint32_t place = first; place < first + count; ++place) sorted_.emplace_back(highs_[place], place);
    std::ranges::sort(sorted_);
    for (auto side = sorted_.begin(), end = side; side != sorted_.end(); side = end) {
      while (end != sorted_.end() && end->first == side->first) ++end;
      if (end - side == 2) {
        pairs.push_back({uses_[side[0].second], uses_[side[1].second]});
        continue;
      }
      patches.seams.push_back({low, side->first, size32(patches.uses), static_cast<std::uint32_t>(end - side)});
      for (const auto& [high, place] : std::span(side, end)) patches.uses.push_back(uses_[place]);
    }
  }

 private:
  /// Nearly every vertex has no more sides than this. They are compared all at once, as sorting them would mispredict
  /// most of its branches.
  static constexpr std::uint32_t kLanes = 16;

  [[nodiscard]] std::uint32_t lanesOf(std::uint32_t first, std::uint32_t high) const {
    static constexpr std::array<std::uint32_t, kLanes> kBits{1,   2,   4,    8,    16,   32,   64,    128,
                                                             256, 512, 1024, 2048, 4096, 8192, 16384, 32768};
    const std::uint32_t* highs = &highs_[first];
    std::uint32_t bits = 0;
#pragma GCC unroll 1
    for (std::size_t lane = 0; lane < kLanes; ++lane)
      bits |= kBits[lane] & (0 - static_cast<std::uint32_t>(highs[lane] == high));
    return bits;
  }

  Buffer<std::uint32_t> starts_, highs_;
  Buffer<Sided> uses_;
  std::vector<std::pair<std::uint32_t, std::uint32_t>> sorted_;
};

/// Of two faces with an edge in common. Copies of one face have three; any will do.
Seam edgeBetween(const Mesh& mesh, Sided a, Sided b) {
  const Face& own = mesh.faces[a.number()];
  const auto isShared = [&](std::uint32_t vertex) { return std::ranges::count(mesh.faces[b.number()], vertex) > 0; };
  const std::size_t tip = !isShared(own[0]) ? 0 : !isShared(own[1]) ? 1 : 2;
  const auto [low, high] = std::minmax(own[(tip + 1) % 3], own[(tip + 2) % 3]);
  return {low, high, 0, 0};
}

/// The cosine of the angle between two faces at their edge: 1 if they lie on each other.
double foldBetween(const Mesh& mesh, Sided a, Sided b) {
  const Seam edge = edgeBetween(mesh, a, b);
  return dot(wingOf(mesh, edge, a).first, wingOf(mesh, edge, b).first);
}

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
  const auto join = [&](Sided a, Sided b) {
    if (!faces.join(a.number(), b.number(), a.turned() == b.turned()))
      patches.twists.add(middleOf(mesh, mesh.faces[a.number()]));
  };
  std::vector<std::array<Sided, 2>> folds;
  // In batches, so that the sets of many faces are fetched together.
  constexpr std::size_t kBatch = 256;
  Buffer<std::array<Sided, 2>> pairs;
  for (std::uint32_t low = 0; low < mesh.vertices.size(); pairs.clear()) {
    while (low < mesh.vertices.size() && pairs.size() < kBatch) table.sortOut(low++, pairs, patches);
    for (const auto [a, b] : pairs) {
      faces.prefetch(a.number());
      faces.prefetch(b.number());
    }
    for (const auto [a, b] : pairs) {
      // Neighbours that face the same way run along their edge in opposite directions.
      if (a.turned() == b.turned() && foldBetween(mesh, a, b) > 0.1) {
        folds.push_back({a, b});
      } else {
        join(a, b);
      }
    }
  }
  // Two faces that disagree and lie on one side of their edge may be a flipped triangle. But if they lie on each other,
  // or the edge continues a rim, they are the rims of two open bodies, and joining them would subtract one.
  std::vector<bool> onRim(folds.empty() ? 0 : mesh.vertices.size());
  for (const Seam& seam : patches.seams) {
    if (!folds.empty() && seam.count % 2 == 1) onRim[seam.low] = onRim[seam.high] = true;
  }
  for (const auto [a, b] : folds) {
    const Seam edge = edgeBetween(mesh, a, b);
    if (foldBetween(mesh, a, b) < 0.9999 && !(onRim[edge.low] && onRim[edge.high])) {
      join(a, b);
      continue;
    }
    for (const Sided use : {a, b}) {
      patches.seams.push_back({edge.low, edge.high, size32(patches.uses), 1});
      patches.uses.push_back(use);
    }
  }
  std::tie(patches.ofFace, patches.count) = std::move(faces).numbered();
  return patches;
}

std::vector<bool> balancedPatches(const Patches& patches) {
  std::vector<bool> balanced(patches.count, true);
  std::vector<int> balance(patches.count);
  for (const Seam& seam : patches.seams) {
    if (seam.count == 1) continue;
    for (const Sided use : patches.usesOf(seam))
      balance[patches.patchOf(use).number()] += patches.patchOf(use).turned() ? -1 : 1;
    for (const Sided use : patches.usesOf(seam)) {
      const std::uint32_t patch = patches.patchOf(use).number();
      if (std::exchange(balance[patch], 0) != 0) balanced[patch] = false;
    }
  }
  return balanced;
}

std::pair<SpaceVec, double> wingOf(const Mesh& mesh, const Seam& seam, Sided use) {
  const Face& face = mesh.faces[use.number()];
  const SpaceVec start = placeOf(mesh, seam.low);
  const SpaceVec tip = placeOf(mesh, face[0] ^ face[1] ^ face[2] ^ seam.low ^ seam.high);
  const SpaceVec wing = (tip - start).across((placeOf(mesh, seam.high) - start).unit());
  return {wing.unit(), wing.length()};
}

}  // namespace burin
