#pragma once

#include <map>

#include "io/plot/legend.hpp"
#include "io/plot/plot.hpp"

namespace burin {

/// Twelve chosen colours, and after them hues that keep as far apart as they can.
Colour paletteColour(std::size_t index);

/// The colour of each block of a layer. It follows from the whole plan, so that it is the same in every layer.
class Colouring {
 public:
  Colouring(const PlanHeader& plan, const LayerPlan& layer, PlotColour mode);

  [[nodiscard]] Colour of(const Block& block) const;
  /// Darker, unless the colour stands for a value that contours have of their own.
  [[nodiscard]] Colour ofContour(const Block& block) const;
  /// For the blocks that are drawn. `partLabels` is by row.
  [[nodiscard]] std::vector<LegendEntry> legendOf(std::span<const Block> blocks,
                                                  const std::vector<std::string>& partLabels) const;

 private:
  [[nodiscard]] bool isByValue() const { return mode_ == PlotColour::kPower || mode_ == PlotColour::kSpeed; }
  [[nodiscard]] double valueOf(const Style& style) const;
  [[nodiscard]] std::size_t classOf(const Block& block) const;
  [[nodiscard]] Colour colourOfClass(std::size_t index) const;

  const PlanHeader& plan_;
  double scanTime_;
  PlotColour mode_;
  std::vector<double> values_;  ///< the plan's powers or speeds, rising; a class is a place among them
};

}  // namespace burin
