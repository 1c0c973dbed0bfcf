#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "host/bounds.hpp"
#include "host/plan.hpp"

namespace burin {

constexpr int kPlanFormatVersion = 1;

/// Where a plan came from.
struct Provenance {
  struct Input {
    std::string path;
    std::uint64_t checksum = 0;
    std::string relativePath{};  ///< from the plan's folder; older plans have none
  };

  std::string version, backend;
  std::vector<Input> inputs;
  std::vector<std::string> warnings;   ///< about the inputs
  std::optional<double> seamLength{};  ///< over all layers; older plans have none
  std::uint64_t fingerprint = 0;       ///< of all that decides the plan's contents
};

/// A row of /statistics. It has no padding, so its bytes can be stored and hashed.
struct LayerSummary {
  LayerHeader header;
  std::uint64_t pointCount = 0, blockCount = 0;
  std::uint64_t checksum = 0;
  Bounds extent;
  Tally tally;
};

/// Of a layer's header, points and blocks, in that order, as they lie in memory.
std::uint64_t checksumOf(const LayerPlan& layer);

/// All but the checksum, which takes a pass over the points.
inline LayerSummary summaryOf(const LayerPlan& layer) {
  return {layer.header, layer.pointCount(), layer.blocks.size(), 0, layer.extent, layer.tally};
}

/// The header as it comes back from a plan file, which keeps one share of each mix, and text up to its first zero.
PlanHeader asStored(PlanHeader header);

/// The figures of a whole plan, without its geometry.
struct PlanOverview {
  std::vector<LayerSummary> layers;
  std::vector<double> busyTimes;  ///< of each laser
};

/// Sums over layers.
struct PlanTotals {
  int layers = 0;
  double scanTime = 0;
  Tally tally;

  void add(const LayerHeader& header, const Tally& counts) {
    ++layers;
    scanTime += header.scanTime;
    tally.add(counts);
  }
  [[nodiscard]] double buildTime(const Machine& machine) const {
    return machine.preheatTime + scanTime + layers * machine.timeBetweenLayers();
  }
};

}  // namespace burin
