#include "host/strategy/rotation.hpp"

#include <cmath>

#include "host/error.hpp"

namespace burin {

bool isRestricted(double lineAngle, double gasDirection, double restriction) {
  return std::abs(std::remainder(lineAngle - gasDirection, 180)) < restriction - 1e-9;
}

std::int32_t directionPeriod(const HatchSettings& hatch) {
  if (hatch.pattern != Pattern::kChess && hatch.pattern != Pattern::kHexagons) return 1;
  for (std::int32_t period = 1; period <= 360; ++period) {
    if (std::abs(std::remainder(period * hatch.islandRotation, 180)) < 1e-9) return period;
  }
  return 1 << 24;
}

std::vector<double> allowedRotations(const LayerStrategy& strategy, double gasDirection, std::size_t count) {
  constexpr int kMostSkips = 3600;
  const double second = directionPeriod(strategy.hatch) == 2 ? 90 : 0;
  std::vector<double> rotations;
  for (int step = 1, skipped = 0; rotations.size() < count; ++step) {
    const double rotation = plainRotation(strategy, step);
    if (!isRestricted(rotation, gasDirection, strategy.restrictionAngle) &&
        !isRestricted(rotation + second, gasDirection, strategy.restrictionAngle)) {
      rotations.push_back(rotation);
      skipped = 0;
    } else if (++skipped > kMostSkips) {
      throw InputError(
          "strategy.restriction_angle ({}) around machine.gas_direction ({}) rules out every direction that "
          "initial_layer_rotation, interlayer_rotation and hatch.island_rotation give",
          strategy.restrictionAngle, gasDirection);
    }
  }
  return rotations;
}

}  // namespace burin
