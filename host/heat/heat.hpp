// A coarse model of one layer's heat: a sheet that conducts between the cells of the part, is insulated by the
// powder, and drains into the part below. It ranks strategies; it does not predict temperatures.
#pragma once

#include <array>
#include <vector>

#include "host/bounds.hpp"
#include "host/plan.hpp"

namespace burin {

/// All the solid is added before any heat.
class HeatSheet {
 public:
  /// Cells are `cellSize` wide, or as much wider as keeps them to `mostAcross` a side.
  HeatSheet(const Bounds& extent, double cellSize, int mostAcross, const HeatSettings& settings);

  [[nodiscard]] std::size_t cellAt(Vec place) const;
  /// Calls `visit(cell, from, to)` for each cell that a line crosses, with the shares of the line at which it does.
  template <class Visit>
  void forEachCellAlong(Vec start, Vec end, const Visit& visit) const;

  /// In mm2. A cell holds no more than its own area.
  void addSolid(std::size_t cell, double area);
  void makeSolid(std::size_t cell) { addSolid(cell, cellSize_ * cellSize_); }
  /// What falls on powder is lost.
  void heat(std::size_t cell, double joules);
  void advance(double seconds);
  /// The longest time that advance() takes in one step.
  [[nodiscard]] double longestStep() const;

  /// In kelvin above the start.
  [[nodiscard]] double rise(std::size_t cell) const { return rises_[nodes_[cell]]; }
  [[nodiscard]] double highest() const;

  /// Integrals over the solid, of 1, of the rise and of its square.
  struct Moments {
    double area = 0, sum = 0, squares = 0;
  };
  [[nodiscard]] Moments moments() const;

 private:
  struct Link {
    std::uint32_t from, to;
    double width;  ///< as a share of a cell's
  };

  [[nodiscard]] std::array<std::size_t, 4> cellsBeside(std::size_t cell) const {
    return {cell + 1, cell + columns_, cell - 1, cell - columns_};
  }
  void connect();

  HeatSettings settings_;
  Vec origin_;
  double cellSize_;
  std::size_t columns_, rows_;  ///< with a border of powder all round
  /// For each cell, what holds its heat. Node 0 is the powder, and slivers share the node of a neighbour.
  std::vector<std::uint32_t> nodes_;
  std::vector<std::size_t> solidCells_;
  std::vector<double> shares_{0}, inverseShares_, rises_{0}, flows_;  ///< by node; a share is of one cell's area
  std::vector<Link> links_;
};

template <class Visit>
void HeatSheet::forEachCellAlong(Vec start, Vec end, const Visit& visit) const {
  struct Borders {
    double next = Bounds::kFar, step = 0;
    Borders(double place, double travel) {
      if (travel == 0) return;
      step = 1 / std::abs(travel);
      next = (travel > 0 ? std::floor(place) + 1 - place : place - std::floor(place)) * step;
    }
  };
  const Vec place = (start - origin_) * (1 / cellSize_);
  const Vec travel = (end - start) * (1 / cellSize_);
  Borders x(place.x, travel.x);
  Borders y(place.y, travel.y);
  for (double from = 0; from < 1;) {
    Borders& nearer = x.next < y.next ? x : y;
    const double to = std::min(nearer.next, 1.0);
    if (to > from) visit(cellAt(start + (end - start) * ((from + to) / 2)), from, to);
    nearer.next += nearer.step;
    from = to;
  }
}

struct HeatScore {
  double peak = 0;        ///< the highest rise of any cell at any time
  double unevenness = 0;  ///< the standard deviation over the solid, averaged over the scan
};

HeatScore scoreHeat(const PlanHeader& plan, const LayerPlan& layer);

}  // namespace burin
