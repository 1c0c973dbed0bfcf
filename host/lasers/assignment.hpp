#pragma once

#include <vector>

#include "host/lasers/reach.hpp"
#include "kernels/task.hpp"

namespace burin {

/// Gives each measured block a laser that reaches it, cutting those that need several. A block that already names a
/// laser keeps it. Blocks come out in the order in which their lasers should try to scan them.
///
/// Throws InputError, naming the part, if something is out of reach.
void assignLasers(const PlanHeader& plan, std::span<const kernels::RunMeasure> measures, LayerPlan& layer);

}  // namespace burin
