#pragma once

#include <cstdint>
#include <vector>

#include "host/settings.hpp"

namespace burin {

/// The rotation of a layer when no direction is restricted.
inline double plainRotation(const LayerStrategy& strategy, int layer) {
  return strategy.initialLayerRotation + (layer - 1) * strategy.interlayerRotation;
}

/// Whether two angles differ by a whole multiple of `period`.
bool sameDirection(double a, double b, double period);

/// The directions within `angle` degrees of the gas flow.
struct Restriction {
  double gasDirection = 0, angle = 0;
  double period = 180;  ///< 90 for a pattern that also has lines at right angles to its rotation

  [[nodiscard]] bool forbids(double direction) const;
  [[nodiscard]] bool forbidsAll() const { return angle > period / 2; }
  /// The allowed direction next to a forbidden one, counter-clockwise (`side` 1) or clockwise (-1).
  [[nodiscard]] double edgeBeside(double direction, int side) const;
  /// The side on which that edge is nearer; 0 for a direction along the gas.
  [[nodiscard]] int nearerSide(double direction) const;
  /// The direction itself if it is allowed, or if none is.
  [[nodiscard]] double nearestAllowed(double direction) const;
};

/// After how many steps of i + j the islands' directions repeat; more than any plate has if they never do.
std::int32_t directionPeriod(const HatchSettings& hatch);

/// What a strategy's layer rotations must keep, going by the pattern of its core.
Restriction restrictionOf(const LayerStrategy& strategy, double gasDirection);

/// The first `count` rotations under a restriction. The usual series skips what is forbidden; if that would leave
/// fewer than two directions, it turns those to the nearest allowed one instead.
/// Throws InputError if no direction is allowed.
std::vector<double> allowedRotations(const LayerStrategy& strategy, double gasDirection, std::size_t count);

/// Whether the restriction leaves a single direction to layers that were meant to turn.
bool restrictionStopsRotation(const LayerStrategy& strategy, double gasDirection);

}  // namespace burin
