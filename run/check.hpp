#pragma once

#include <string>
#include <vector>

#include "host/check/fault.hpp"
#include "io/job/job_json.hpp"
#include "io/plan/plan_reader.hpp"
#include "run/listener.hpp"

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

  [[nodiscard]] int layerCount() const { return layers.last - layers.first + 1; }
};

/// Checks a plan's checksums and rules and, if its inputs can be found unchanged, its geometry against them.
CheckResult checkPlan(const PlanReader& plan, LayerRange range, bool withGeometry, Listener& listener);

Json describeCheck(const PlanReader& plan, const CheckResult& result);

}  // namespace burin
