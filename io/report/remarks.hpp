#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "io/plan/records.hpp"

namespace burin {

/// A repair or a warning of a whole plan, and where to look for it.
struct PlanRemark {
  std::string text;
  std::vector<int> layers;    ///< the first few
  std::optional<Pair> place;  ///< in the first of them
};

/// The warnings come first. All of this is in the plan itself, so it needs no inputs.
std::vector<PlanRemark> remarksOf(std::span<const LayerSummary> layers, const std::vector<std::string>& warnings);

/// Of those that have any, in their order.
std::vector<int> firstLayersOf(const std::vector<PlanRemark>& remarks);

}  // namespace burin
