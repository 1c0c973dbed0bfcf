#pragma once

#include <span>

#include "host/area.hpp"

namespace burin {

/// Edges this near (grid units; 1 um) were drawn as one, and are parted only by rounding.
constexpr double kTouching = 100;

/// Where loops run within kTouching of each other, makes them run through the very same points, so that an overlay
/// leaves no hairline between them. Loops of one group are not compared; with no groups, all edges are. A path of two
/// points counts as a loop. The paths keep their number and order, but need not stay tidy. False if none changed.
bool snapTogether(Paths& loops, std::span<const std::uint32_t> groups = {});

/// Adds a loop without the spikes that are no more than `width` wide. False if nothing is left.
bool addWithoutHairs(Path loop, double width, Paths& out);

/// Without the repeated points, spikes and loops that enclose nothing.
Paths tidied(const Paths& loops);

}  // namespace burin
