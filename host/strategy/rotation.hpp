#pragma once

#include <cstdint>
#include <vector>

#include "host/settings.hpp"

namespace burin {

/// The rotation of a layer when no direction is restricted.
inline double plainRotation(const LayerStrategy& strategy, int layer) {
  return strategy.initialLayerRotation + (layer - 1) * strategy.interlayerRotation;
}

/// Whether lines at this angle, either way, lie within `restriction` degrees of the gas flow.
bool isRestricted(double lineAngle, double gasDirection, double restriction);

/// After how many steps of i + j the islands' directions repeat; more than any plate has if they never do.
std::int32_t directionPeriod(const HatchSettings& hatch);

/// The first `count` rotations of the usual series at which neither direction of a chessboard is restricted.
/// Throws InputError if the series never leaves the restricted angles.
std::vector<double> allowedRotations(const LayerStrategy& strategy, double gasDirection, std::size_t count);

}  // namespace burin
