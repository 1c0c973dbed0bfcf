#pragma once

#include <string>
#include <vector>

#include "host/check/fault.hpp"
#include "io/job/job_json.hpp"
#include "run/source.hpp"

namespace burin {

struct CheckResult {
  struct Omission {
    std::string what, why;
  };
  struct LayerFault {
    int layer;
    Fault fault;
  };

  LayerRange layers;
  std::vector<std::string> checked;
  std::vector<Omission> notChecked;
  std::vector<LayerFault> faults;  ///< by rising layer
};

/// Checks a plan's checksums and rules and, if its inputs can be found unchanged, its geometry against them.
CheckResult checkPlan(PlanSource& plan, LayerRange range, bool withGeometry, Context& context);

Json describeCheck(const PlanSource& plan, const CheckResult& result);

}  // namespace burin
