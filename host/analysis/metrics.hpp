#pragma once

#include <array>
#include <vector>

#include "host/heat/heat.hpp"
#include "host/lasers/shares.hpp"

namespace burin {

/// The upper ends of the histogram's bins, in mm. One more bin takes the rest.
constexpr std::array kLengthBins{0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0};

/// A hatch vector under this length gives the track beside it little time to cool.
constexpr double kShortVector = 0.5;

/// Figures for comparing strategies, summed over layers.
struct Metrics {
  double scanTime = 0;
  Tally tally;
  std::array<double, kLengthBins.size() + 1> lengths{};
  double shortVectors = 0;
  LaserShares shares;  ///< with a time for every laser
  double heatPeak = 0;
  double heatUnevenness = 0;  ///< times the scan time

  void add(const Metrics& other, double weight);
};

Metrics metricsOf(const PlanHeader& plan, const LayerPlan& layer);

}  // namespace burin
