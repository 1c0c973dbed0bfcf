#include "host/lasers/sharing.hpp"

#include "host/lasers/assignment.hpp"

namespace burin {

void shareAmongLasers(const PlanHeader& plan, std::span<const AdjacentTimes> byStyle,
                      std::span<const kernels::RunMeasure> measures, LayerPlan& layer) {
  assignLasers(plan, measures, layer);
  schedule(plan, byStyle, layer);
}

}  // namespace burin
