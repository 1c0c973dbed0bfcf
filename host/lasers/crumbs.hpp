// The pieces in which a long block is shared, and the ground that each stands for.
#pragma once

#include <vector>

#include "host/lasers/load.hpp"

namespace burin {

/// Some vectors of a block.
struct Crumb {
  std::uint32_t first = 0, end = 0;
  Load load;
};

/// A load with only the part and the ground of a block. That of a hatch follows from its first and last vectors.
Load groundOf(const Block& block, std::span<const PlatePoint> points, const Bounds& box);

/// Whether a box is one place, as an island's is.
inline bool isCompact(const Bounds& box) {
  constexpr double kCompactSize = 20;
  return std::max(box.size().x, box.size().y) < kCompactSize;
}

/// Divides a block into crumbs of about `grain` seconds, or less if a laser only reaches less. `whole` is the block's
/// load, and `box` its box.
void crumble(const Block& block, const Load& whole, const Bounds& box, double grain, const PlanHeader& plan,
             const Reach& reach, const LayerPlan& layer, std::vector<Crumb>& crumbs);

}  // namespace burin
