#include "host/mesh/junctions.hpp"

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

  std::vector<PatchRole> resolve() && {
    findUnclosed();
    pruneSheets();
    groupUndecided();
    keepWhatTheFileCloses();
    decideByCells(work_, measures_, undecided_, roles_);
    return std::move(roles_);
  }

 private:
  template <class Visit>
  void forEachUndecided(const Seam& seam, const Visit& visit) const {
    for (const Sided use : work_.patches.usesOf(seam)) {
      if (const Sided patch = work_.patches.patchOf(use); undecided_[patch.number()]) visit(patch);
    }
  }

  /// A patch that closes by itself runs along each junction as often one way as the other.
  void findUnclosed() {
    std::vector<int> balance(roles_.size());
    for (const Seam* seam : seams_) {
      for (const Sided use : work_.patches.usesOf(*seam)) {
        const Sided patch = work_.patches.patchOf(use);
        balance[patch.number()] += patch.turned() ? -1 : 1;
      }
      for (const Sided use : work_.patches.usesOf(*seam)) {
        const std::uint32_t patch = work_.patches.patchOf(use).number();
        if (std::exchange(balance[patch], 0) != 0) undecided_[patch] = true;
      }
    }
  }

  /// A patch with a free rim is a sheet, unless it looks like a piece of a vessel with a hole in it. Taking one away
  /// may free the rim of the next.
  void pruneSheets() {
    std::vector<std::vector<const Seam*>> seamsOf(roles_.size());
    for (const Seam* seam : seams_)
      forEachUndecided(*seam, [&](Sided patch) { seamsOf[patch.number()].push_back(seam); });
    std::vector<std::uint32_t> pruned;
    const auto prune = [&](std::uint32_t patch) {
      undecided_[patch] = false;
      roles_[patch].winding = 0;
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
      const Measures& own = measures_[patch];
      if (undecided_[patch] && own.isOpen() &&
          (own.lids() == 0 || (own.lids() == 1 && own.rimLength > own.junctionLength)))
        prune(patch);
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
    for (std::uint32_t patch = 0; patch < roles_.size(); ++patch) roles_[patch].group = groups.lowestOf(patch);
  }

  [[nodiscard]] int filedWinding(std::uint32_t patch) const {
    const Measures& own = measures_[patch];
    const int copies = own.area > 0 ? static_cast<int>(std::lround(own.netArea / own.area)) : 1;
    return own.agreeingArea < 0 ? -copies : copies;
  }

  /// Bodies may cross each other as well as share edges. Only the file can then tell what belongs together.
  void keepWhatTheFileCloses() {
    std::vector<bool> closes(roles_.size());
    for (std::uint32_t patch = 0; patch < roles_.size(); ++patch) {
      if (undecided_[patch] && filedWinding(patch) != 0) closes[roles_[patch].group] = true;
    }
    for (const Seam* seam : seams_) {
      int balance = 0;
      std::uint32_t group = 0;
      forEachUndecided(*seam, [&](Sided patch) {
        balance += filedWinding(patch.number()) * (patch.turned() ? -1 : 1);
        group = roles_[patch.number()].group;
      });
      if (balance != 0) closes[group] = false;
    }
    for (std::uint32_t patch = 0; patch < roles_.size(); ++patch) {
      if (!undecided_[patch] || !closes[roles_[patch].group]) continue;
      undecided_[patch] = false;
      roles_[patch].winding = filedWinding(patch);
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

std::vector<PatchRole> resolveJunctions(const StitchedMesh& work, const std::vector<Measures>& measures) {
  return JunctionSolver(work, measures).resolve();
}

}  // namespace burin
