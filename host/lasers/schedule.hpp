#pragma once

#include <span>

#include "host/plan.hpp"

namespace burin {

/// The time allowed between the end of an island or stripe and the start of its neighbour.
struct AdjacentTimes {
  double least = 0;
  std::optional<double> most;
  bool hexagonal = false;

  [[nodiscard]] bool apply() const { return least > 0 || most.has_value(); }
  friend bool operator==(const AdjacentTimes&, const AdjacentTimes&) = default;
};

/// For each block that begins an island, those of the same part and style that begin the islands next to it.
std::vector<std::vector<std::uint32_t>> findAdjacent(std::span<const Block> blocks,
                                                     std::span<const AdjacentTimes> byStyle);

/// Gives every block its start, and sorts the blocks by laser and time. Each laser takes its blocks in the order
/// given, but passes over one that would have to wait (for an earlier stage, a neighbour to cool, or smoke) if it
/// can find another that would not. The pieces of an island's curve go as one. A meander or a spiral may
/// pause for smoke, and is then several blocks.
void schedule(const PlanHeader& plan, std::span<const AdjacentTimes> byStyle, LayerPlan& layer);

}  // namespace burin
