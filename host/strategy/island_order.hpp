#pragma once

#include <span>

#include "host/plan.hpp"

namespace burin {

/// Reorders the measured blocks of one fill, which come in rows; against the gas, also the vectors in each.
/// `ownLayer` is the part's.
void orderIslands(std::span<Block> blocks, const PlanHeader& plan, LayerPlan& layer, const HatchSettings& hatch,
                  int ownLayer);

/// Sorts a hatch block's vectors by line and along it, so that each line is finished before the next begins.
void sortByLine(std::span<PlatePoint> points, Direction lines, double space);

}  // namespace burin
