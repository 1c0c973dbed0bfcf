// Two lasers that sweep the same width of the plate must pass each other, and so one has to pause for the other's
// smoke. A meander or a spiral is then scheduled leg by leg.
#pragma once

#include <optional>
#include <vector>

#include "host/plan.hpp"

namespace burin {

/// How a block that is a leg of a longer one comes after the leg before it.
struct LegLink {
  bool isLeg = false;  ///< and not the first
  /// From the end of that one, if they can be one block. A line that is cut comes to rest at the cut.
  std::optional<double> gap;
};

struct Legs {
  std::vector<Block> blocks;
  std::vector<LegLink> links;  ///< for each block
  double addedEnergy = 0;
};

/// The layer's blocks, with those that may pause in legs.
Legs legsOf(const PlanHeader& plan, const LayerPlan& layer);

}  // namespace burin
