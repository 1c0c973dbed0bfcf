#pragma once

#include <optional>

#include "host/plan.hpp"

namespace burin {

struct SmokeClash {
  const Block* block = nullptr;  ///< the one that began later
  int otherLaser = 0;
  double time = 0;
};

/// An instant at which two lasers are on, and break the rule on smoke or spot distance. It follows each spot through
/// its moves, and uses nothing of the scheduler.
std::optional<SmokeClash> findSmokeClash(const PlanHeader& plan, const LayerPlan& layer);

}  // namespace burin
