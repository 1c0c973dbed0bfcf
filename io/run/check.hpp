#pragma once

#include <string>
#include <vector>

#include "io/plan/plan_reader.hpp"
#include "io/run/listener.hpp"

namespace burin {

struct CheckResult {
  int layers = 0;
  bool checkedGeometry = false;
  std::vector<std::string> faults;  ///< each names its layer and place, by rising layer
};

/// Checks a plan's checksums and rules and, if its inputs are still there unchanged, its geometry against them.
CheckResult checkPlan(const PlanReader& plan, LayerRange range, bool withGeometry, Listener& listener);

}  // namespace burin
