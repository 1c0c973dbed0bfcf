#include "host/analysis/metrics.hpp"

namespace burin {

void Metrics::add(const Metrics& other, double weight) {
  scanTime += other.scanTime * weight;
  tally.add(other.tally, weight);
  for (std::size_t bin = 0; bin < lengths.size(); ++bin) lengths[bin] += other.lengths[bin] * weight;
  shortVectors += other.shortVectors * weight;
  shares.add(other.shares, weight);
  heatPeak = std::max(heatPeak, other.heatPeak);
  heatUnevenness += other.heatUnevenness * weight;
}

Metrics metricsOf(const PlanHeader& plan, const LayerPlan& layer) {
  Metrics metrics;
  metrics.scanTime = layer.header.scanTime;
  metrics.tally = layer.tally;
  metrics.shares = sharesOf(layer);
  metrics.shares.busyTimes.resize(plan.job.machine.lasers.size());
  for (const Block& block : layer.blocks) {
    layer.forEachMark(block, [&](PlatePoint from, PlatePoint to) {
      const double length = distanceBetween(from, to);
      ++metrics.lengths[static_cast<std::size_t>(std::ranges::upper_bound(kLengthBins, length) - kLengthBins.begin())];
      if (isPairs(block.kind) && length < kShortVector) ++metrics.shortVectors;
    });
  }
  const HeatScore heat = scoreHeat(plan, layer);
  metrics.heatPeak = heat.peak;
  metrics.heatUnevenness = heat.unevenness * layer.header.scanTime;
  return metrics;
}

}  // namespace burin
