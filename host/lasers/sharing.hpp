#pragma once

#include "host/lasers/schedule.hpp"
#include "host/motion/motion.hpp"
#include "kernels/task.hpp"

namespace burin {

/// Gives each measured block a laser and a start, cutting those that need several, and sorts the blocks by laser and
/// time. A block that already names a laser keeps it.
///
/// Throws InputError, naming the part, if something is out of reach.
void shareAmongLasers(const PlanHeader& plan, std::span<const AdjacentTimes> byStyle,
                      std::span<const kernels::RunMeasure> measures, LayerPlan& layer);

}  // namespace burin
