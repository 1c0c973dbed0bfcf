#pragma once

#include <cstdint>
#include <span>

#include "host/slices.hpp"

namespace burin {

/// Numbers of loops, except for the points.
struct RepairCounts {
  std::uint64_t unclosed = 0;
  std::uint64_t collapsed = 0;
  std::uint64_t repeatedPoints = 0;
  std::uint64_t wronglyWound = 0;
  std::uint64_t selfCrossing = 0;
  std::uint64_t overlapping = 0;
  std::uint64_t strayHoles = 0;
};

/// Makes the solid from loops as a file gives them, each meant to repeat its first point: where they wind positively,
/// once each runs as its role says. Other paths are passed over. No vertex moves; crossings are rounded to the grid.
RepairCounts repair(PathsView paths, std::span<const PathTag> tags, Area& solid);

}  // namespace burin
