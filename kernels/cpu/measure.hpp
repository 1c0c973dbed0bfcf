// Lengths, times and boxes of finished points, at the speed of reading them.
#pragma once

#include <span>

#include "kernels/moves.hpp"

namespace burin::kernels {

/// Of at least two points.
PathSums measureMoves(std::span<const PlatePoint> points, const Timing& timing);

/// Of at least one point.
PlateBox boundsOf(std::span<const PlatePoint> points);

}  // namespace burin::kernels
