#pragma once

#include <span>

#include "host/plan.hpp"

namespace burin {

/// Reorders the measured blocks of one fill, which come in rows. `ownLayer` is the part's.
void orderIslands(std::span<Block> blocks, const PlanHeader& plan, const LayerPlan& layer, const HatchSettings& hatch,
                  int ownLayer);

/// Reverses the order of a hatch block's vectors if they advance with the gas. Each keeps its own direction.
void turnUpwind(std::span<PlatePoint> points, double gasDirection);

/// Sorts a hatch block's vectors by line and along it, so that each line is finished before the next begins.
void sortByLine(std::span<PlatePoint> points, Direction lines, double space);

}  // namespace burin
