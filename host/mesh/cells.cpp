#include "host/mesh/cells.hpp"

#include <map>
#include <numbers>

#include "host/geometry/disjoint_sets.hpp"
#include "host/geometry/snap.hpp"

namespace burin {
namespace {

/// Side 2n is the back of patch n, and 2n + 1 its front.
std::uint32_t sideOf(std::uint32_t patch, bool front) { return 2 * patch + static_cast<std::uint32_t>(front); }

/// A face at a junction. Its front looks towards rising angles unless its patch is turned.
struct Wing {
  Sided patch;
  double angle, doubt;
};

/// Faces that lie on each other are taken to be lifted off towards their fronts, the more so the higher their patch.
/// Two patches then keep their order all along their border.
void sortRound(std::vector<Wing>& wings) {
  std::ranges::sort(wings, {}, &Wing::angle);
  const auto together = [](const Wing& before, const Wing& after) {
    return std::abs(std::remainder(after.angle - before.angle, 2 * std::numbers::pi)) < before.doubt + after.doubt;
  };
  for (std::size_t turns = 0; turns < wings.size() && together(wings.back(), wings.front()); ++turns)
    std::rotate(wings.begin(), wings.end() - 1, wings.end());
  for (auto first = wings.begin(), end = first; first != wings.end(); first = end) {
    for (++end; end != wings.end() && together(end[-1], *end);) ++end;
    std::ranges::sort(first, end, {}, [](const Wing& wing) {
      return (std::int64_t{wing.patch.number()} + 1) * (wing.patch.turned() ? -1 : 1);
    });
  }
}

DisjointSets joinSides(const StitchedMesh& work, const std::vector<bool>& chosen) {
  DisjointSets sides;
  sides.reset(2 * chosen.size());
  std::vector<Wing> wings;
  for (const Seam& seam : work.patches.seams) {
    const SpaceVec axis = (placeOf(work.mesh, seam.high) - placeOf(work.mesh, seam.low)).unit();
    const SpaceVec zero = (std::abs(axis.z) < 0.9 ? SpaceVec{0, 0, 1} : SpaceVec{1, 0, 0}).across(axis).unit();
    wings.clear();
    for (const Sided use : work.patches.usesOf(seam)) {
      if (!chosen[work.patches.patchOf(use).number()]) continue;
      const auto [direction, reach] = wingOf(work.mesh, seam, use);
      wings.push_back({work.patches.patchOf(use), std::atan2(dot(direction, cross(axis, zero)), dot(direction, zero)),
                       std::min(kTouching / 2 / (reach + 1), 0.02)});
    }
    // The two sides of a face at the rim of a hole still look into different cells.
    if (wings.size() < 2) continue;
    sortRound(wings);
    for (std::size_t i = 0; i < wings.size(); ++i) {
      const Sided before = wings[i].patch;
      const Sided after = wings[(i + 1) % wings.size()].patch;
      sides.join(sideOf(before.number(), !before.turned()), sideOf(after.number(), after.turned()));
    }
  }
  return sides;
}

struct Cell {
  Measures walls;  ///< facing out of it
  std::vector<std::uint32_t> sides;
  int depth = -1;  ///< how many walls part it from the outside
  bool solid = true;
};

class CellComplex {
 public:
  CellComplex(const StitchedMesh& work, const std::vector<Measures>& measures, const std::vector<bool>& chosen)
      : measures_(measures), sides_(joinSides(work, chosen)) {
    for (std::uint32_t side = 0; side < 2 * chosen.size(); ++side) {
      if (!chosen[side / 2]) continue;
      cellAt(side).walls.add(measures[side / 2], side % 2 == 1);
      cellAt(side).sides.push_back(side);
    }
  }

  Cell& cellAt(std::uint32_t side) { return cells_[sides_.lowestOf(side)]; }

  /// Decides for all the cells that can be reached from the outside of a group.
  void fillFrom(Cell& outside) {
    outside.depth = 0;
    outside.solid = false;
    std::vector<Cell*> order{&outside};
    double singleWalls = 0;
    double doubleWalls = 0;
    for (std::size_t next = 0; next < order.size(); ++next) {
      for (const std::uint32_t side : order[next]->sides) {
        Cell& beyond = cellAt(side ^ 1);
        if (beyond.depth < 0) {
          beyond.depth = order[next]->depth + 1;
          order.push_back(&beyond);
        }
        if (order[next]->depth != 1 || beyond.depth != 1) continue;
        doubleWalls += doubledAreaOf(side);
        singleWalls += measures_[side / 2].area - doubledAreaOf(side);
      }
    }
    // If each body brings its own walls, a single wall is a real surface whichever way it faces.
    const double fileSense = outside.walls.facing() > 0 ? -1 : 1;
    for (Cell* cell : order) {
      if (cell->depth > 1 && mayBeCavity(*cell))
        cell->solid = singleWalls > doubleWalls && cell->walls.facing() * fileSense > -0.8;
    }
  }

 private:
  double doubledAreaOf(std::uint32_t side) {
    const bool besideSlit = !cellAt(side).walls.hasThickness() || !cellAt(side ^ 1).walls.hasThickness();
    return besideSlit ? measures_[side / 2].area : measures_[side / 2].copiedArea;
  }

  bool mayBeCavity(const Cell& cell) {
    double doubled = 0;
    for (const std::uint32_t side : cell.sides) {
      if (!cellAt(side ^ 1).solid) return false;
      doubled += doubledAreaOf(side);
    }
    return doubled < cell.walls.area / 2;
  }

  const std::vector<Measures>& measures_;
  DisjointSets sides_;
  std::map<std::uint32_t, Cell> cells_;
};

}  // namespace

void decideByCells(const StitchedMesh& work, const std::vector<Measures>& measures, const std::vector<bool>& chosen,
                   std::vector<PatchRole>& roles) {
  if (std::ranges::count(chosen, true) == 0) return;
  CellComplex complex(work, measures, chosen);
  // Facing out of the outside is facing inwards, so it has the least volume.
  std::map<std::uint32_t, Cell*> outsides;
  for (std::uint32_t side = 0; side < 2 * chosen.size(); ++side) {
    if (!chosen[side / 2]) continue;
    Cell*& outside = outsides[roles[side / 2].group];
    if (outside == nullptr || complex.cellAt(side).walls.volume() < outside->walls.volume())
      outside = &complex.cellAt(side);
  }
  for (const auto& [group, outside] : outsides) complex.fillFrom(*outside);
  for (std::uint32_t patch = 0; patch < chosen.size(); ++patch) {
    if (!chosen[patch]) continue;
    roles[patch].isLost = &complex.cellAt(sideOf(patch, false)) == &complex.cellAt(sideOf(patch, true));
    roles[patch].winding = static_cast<int>(complex.cellAt(sideOf(patch, false)).solid) -
                           static_cast<int>(complex.cellAt(sideOf(patch, true)).solid);
  }
}

}  // namespace burin
