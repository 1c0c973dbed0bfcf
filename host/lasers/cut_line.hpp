// Where to cut one piece of work in two.
#pragma once

#include "host/lasers/load.hpp"

namespace burin {

/// A load, and how far along some direction it lies.
struct RankedLoad {
  double rank = 0, time = 0;
  std::uint32_t index = 0;
};

/// Moves the loads of lowest rank to the front until their times come nearest to `wanted`. Returns how many.
std::size_t takeLowest(std::span<RankedLoad> loads, double wanted);

/// The direction in which to rank `chosen`, so that the first `wanted` seconds have a short border with the rest.
Vec shortestCut(std::span<const Load> loads, std::span<const RankedLoad> chosen, double wanted, std::optional<Vec> gas);

/// Turns a direction just so far that a cut passes from one row of islands to the next at one place. Straight along a
/// row, it would take the islands in any order.
Vec slanted(Vec direction, std::span<const Load> loads, std::span<const RankedLoad> chosen);

}  // namespace burin
