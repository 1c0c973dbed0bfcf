#include "host/mesh/junctions.hpp"

#include <map>
#include <optional>

#include "host/geometry/disjoint_sets.hpp"
#include "host/mesh/cells.hpp"

namespace burin {
namespace {

class JunctionSolver {
 public:
  JunctionSolver(const StitchedMesh& work, const std::vector<Measures>& measures)
      : work_(work), measures_(measures), roles_(measures.size()), undecided_(measures.size()) {
    for (std::uint32_t patch = 0; patch < roles_.size(); ++patch) roles_[patch].group = patch;
    for (const Seam& seam : work.patches.seams) {
      if (seam.count > 1) seams_.push_back(&seam);
    }
  }

  std::vector<PatchRole> resolve(bool sheetsExpected) && {
    undecided_ = balancedPatches(work_.patches);
    undecided_.flip();
    pruneSheets([](const Measures& own) { return own.lids() == 0; });
    keepIfClosed(filedWindings(false));
    // A fence between two solids closes a cell, but the solids close without it.
    if (sheetsExpected) keepIfClosed(filedWindings(true));
    keepIfClosed(withCopiesInferred(filedWindings(false)));
    pruneSheets([](const Measures& own) { return own.lids() == 1 && own.rimLength > own.junctionLength; });
    groupUndecided();
    decideByCells(work_, measures_, undecided_, roles_);
    // Noise can leave a few slivers that tangle with a shell. They must not take it with them.
    for (std::uint32_t patch = 0; patch < roles_.size(); ++patch) {
      if (roles_[patch].isLost && measures_[patch].isVessel()) roles_[patch] = {size32(roles_) + patch};
    }
    return std::move(roles_);
  }

 private:
  template <class Visit>
  void forEachUndecided(const Seam& seam, const Visit& visit) const {
    for (const Sided use : work_.patches.usesOf(seam)) {
      if (const Sided patch = work_.patches.patchOf(use); undecided_[patch.number()]) visit(patch);
    }
  }

  /// A patch with a free rim is a sheet, unless it looks like a piece of a vessel with a hole in it. Taking one away
  /// may free the rim of the next.
  void pruneSheets(bool (*isSheet)(const Measures&)) {
    std::vector<std::vector<const Seam*>> seamsOf(roles_.size());
    for (const Seam* seam : seams_)
      forEachUndecided(*seam, [&](Sided patch) { seamsOf[patch.number()].push_back(seam); });
    std::vector<std::uint32_t> pruned;
    const auto prune = [&](std::uint32_t patch) {
      undecided_[patch] = false;
      roles_[patch] = {.group = patch, .winding = 0, .isLost = !measures_[patch].isOpen()};
      pruned.push_back(patch);
    };
    const auto pruneIfAlone = [&](const Seam& seam) {
      std::size_t count = 0;
      std::uint32_t last = 0;
      forEachUndecided(seam, [&](Sided patch) {
        ++count;
        last = patch.number();
      });
      if (count == 1 && measures_[last].lids() < 2) prune(last);
    };
    for (std::uint32_t patch = 0; patch < roles_.size(); ++patch) {
      if (undecided_[patch] && measures_[patch].isOpen() && isSheet(measures_[patch])) prune(patch);
    }
    for (const Seam* seam : seams_) pruneIfAlone(*seam);
    while (!pruned.empty()) {
      const std::uint32_t patch = pruned.back();
      pruned.pop_back();
      for (const Seam* seam : seamsOf[patch]) pruneIfAlone(*seam);
    }
  }

  void groupUndecided() {
    DisjointSets groups;
    groups.reset(roles_.size());
    for (const Seam* seam : seams_) {
      std::optional<std::uint32_t> first;
      forEachUndecided(*seam, [&](Sided patch) {
        groups.join(first.value_or(patch.number()), patch.number());
        first = patch.number();
      });
    }
    for (std::uint32_t patch = 0; patch < roles_.size(); ++patch) {
      if (undecided_[patch]) roles_[patch].group = groups.lowestOf(patch);
    }
  }

  [[nodiscard]] std::vector<int> filedWindings(bool withoutUpright) const {
    std::vector<int> windings;
    for (const Measures& own : measures_) {
      const int copies = own.area > 0 ? static_cast<int>(std::lround(own.netArea / own.area)) : 1;
      windings.push_back(withoutUpright && own.isUpright() ? 0 : own.agreeingArea < 0 ? -copies : copies);
    }
    return windings;
  }

  /// Where the file has copies, it cannot tell a face that two bodies share from a needless duplicate. But a junction
  /// can, once its other patches are known.
  [[nodiscard]] std::vector<int> withCopiesInferred(std::vector<int> windings) const {
    std::vector<bool> unknown;
    for (const Measures& own : measures_) unknown.push_back(own.copiedArea > 0.4 * own.area);
    constexpr int kMostRounds = 16;
    bool progress = true;
    for (int round = 0; round < kMostRounds && std::exchange(progress, false); ++round) {
      for (const Seam* seam : seams_) {
        int balance = 0;
        int unknowns = 0;
        Sided last(0, false);
        forEachUndecided(*seam, [&](Sided patch) {
          if (!unknown[patch.number()]) balance += windings[patch.number()] * (patch.turned() ? -1 : 1);
          if (unknown[patch.number()] && ++unknowns == 1) last = patch;
        });
        if (unknowns != 1) continue;
        windings[last.number()] = std::clamp(last.turned() ? balance : -balance, -8, 8);
        unknown[last.number()] = false;
        progress = true;
      }
    }
    return windings;
  }

  /// Bodies may cross each other as well as share edges. Only the file can then tell what belongs together.
  void keepIfClosed(const std::vector<int>& windings) {
    groupUndecided();
    std::map<std::uint32_t, Measures> closing;
    for (std::uint32_t patch = 0; patch < roles_.size(); ++patch) {
      const int winding = undecided_[patch] ? windings[patch] : 0;
      for (int copy = 0; copy < std::abs(winding); ++copy)
        closing[roles_[patch].group].add(measures_[patch], winding < 0);
    }
    // A body and its inverted copy close too, on nothing.
    std::erase_if(closing, [](const auto& group) { return !group.second.hasThickness(); });
    for (const Seam* seam : seams_) {
      int balance = 0;
      std::uint32_t group = 0;
      forEachUndecided(*seam, [&](Sided patch) {
        balance += windings[patch.number()] * (patch.turned() ? -1 : 1);
        group = roles_[patch.number()].group;
      });
      if (balance != 0) closing.erase(group);
    }
    for (std::uint32_t patch = 0; patch < roles_.size(); ++patch) {
      if (!undecided_[patch] || !closing.contains(roles_[patch].group)) continue;
      undecided_[patch] = false;
      roles_[patch].winding = windings[patch];
      roles_[patch].asFiled = true;
    }
  }

  const StitchedMesh& work_;
  const std::vector<Measures>& measures_;
  std::vector<const Seam*> seams_;
  std::vector<PatchRole> roles_;
  std::vector<bool> undecided_;
};

}  // namespace

std::vector<PatchRole> resolveJunctions(const StitchedMesh& work, const std::vector<Measures>& measures,
                                        bool sheetsExpected) {
  return JunctionSolver(work, measures).resolve(sheetsExpected);
}

}  // namespace burin
