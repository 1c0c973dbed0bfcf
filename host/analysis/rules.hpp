#pragma once

#include <string>
#include <vector>

#include "host/plan.hpp"

namespace burin {

/// False for what damage makes of a number: NaN, or something huge.
inline bool isOnSomePlate(PlatePoint point) {
  return std::abs(point.x) <= 2 * kMaxCoordinateMm && std::abs(point.y) <= 2 * kMaxCoordinateMm;
}

/// Checks a layer against its own machine: fields, times, the order of stages, smoke and spot distance.
/// Returns the first fault of each kind, with its place.
std::vector<std::string> checkRules(const PlanHeader& plan, const LayerPlan& layer);

}  // namespace burin
