#pragma once

#include <string>
#include <vector>

#include "host/check/fault.hpp"
#include "host/plan.hpp"

namespace burin {

/// False for what damage makes of a number: NaN, or something huge.
inline bool isOnSomePlate(PlatePoint point) {
  return std::abs(point.x) <= 2 * kMaxCoordinateMm && std::abs(point.y) <= 2 * kMaxCoordinateMm;
}

/// The kind of the only fault of a layer that has a point on no plate.
constexpr const char* kWildPoint = "damage";

/// Checks a layer against its own machine: fields, times, the order of stages, smoke and spot distance.
/// Returns the first fault of each kind, with its place.
std::vector<Fault> findBrokenRules(const PlanHeader& plan, const LayerPlan& layer);

inline std::vector<std::string> checkRules(const PlanHeader& plan, const LayerPlan& layer) {
  return textsOf(findBrokenRules(plan, layer));
}

}  // namespace burin
