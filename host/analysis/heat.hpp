// A coarse model of one layer's heat: a sheet that conducts between the cells of the part, is insulated by the
// powder, and drains into the part below. It ranks strategies; it does not predict temperatures.
#pragma once

#include <vector>

#include "host/bounds.hpp"
#include "host/plan.hpp"

namespace burin {

class HeatSheet {
 public:
  /// Cells are `cellSize` wide, or as much wider as keeps them to `mostAcross` a side.
  HeatSheet(const Bounds& extent, double cellSize, int mostAcross, const HeatSettings& settings);

  [[nodiscard]] double cellSize() const { return cellSize_; }
  [[nodiscard]] std::size_t cellAt(Vec place) const;
  void makeSolid(std::size_t cell);
  void heat(std::size_t cell, double joules) {
    rises_[cell] += joules / (settings_.heatCapacity * cellSize_ * cellSize_);
  }
  void advance(double seconds);

  /// In kelvin above the start.
  [[nodiscard]] double rise(std::size_t cell) const { return rises_[cell]; }
  [[nodiscard]] double highest() const;
  /// The standard deviation over the solid cells.
  [[nodiscard]] double spread() const;

 private:
  HeatSettings settings_;
  Vec origin_;
  double cellSize_;
  std::size_t columns_;  ///< with a border of powder all round
  std::vector<double> rises_, solid_, flows_;
  std::vector<std::size_t> solidCells_;
};

struct HeatScore {
  double peak = 0;        ///< the highest rise of any cell at any time
  double unevenness = 0;  ///< the spread over the part, averaged over the scan
};

HeatScore scoreHeat(const PlanHeader& plan, const LayerPlan& layer);

}  // namespace burin
