#include "host/parts/rotation.hpp"

#include <algorithm>
#include <cmath>

#include "host/error.hpp"

namespace burin {
namespace {

constexpr double kAngleSlack = 1e-9;

/// Empty if the series stays among the forbidden directions.
std::vector<double> skippingSeries(const LayerStrategy& strategy, const Restriction& restriction, std::size_t count) {
  constexpr int kMostSkips = 3600;
  std::vector<double> rotations;
  for (int step = 1, skipped = 0; rotations.size() < count; ++step) {
    const double rotation = plainRotation(strategy, step);
    if (!restriction.forbids(rotation)) {
      rotations.push_back(rotation);
      skipped = 0;
    } else if (++skipped > kMostSkips) {
      return {};
    }
  }
  return rotations;
}

/// Where neither side is nearer, or the series has only one direction, the sides take turns.
std::vector<double> turningSeries(const LayerStrategy& strategy, const Restriction& restriction, std::size_t count) {
  const bool turns = strategy.interlayerRotation != 0;
  const bool single = sameDirection(strategy.interlayerRotation, 0, restriction.period);
  std::vector<double> rotations;
  int lastSide = -1;
  for (int step = 1; rotations.size() < count; ++step) {
    double rotation = plainRotation(strategy, step);
    if (!turns) {
      rotation = restriction.nearestAllowed(rotation);
    } else if (restriction.forbids(rotation)) {
      const int nearer = restriction.nearerSide(rotation);
      lastSide = nearer == 0 || (single && step > 1) ? -lastSide : nearer;
      rotation = restriction.edgeBeside(rotation, lastSide);
    }
    rotations.push_back(rotation);
  }
  return rotations;
}

}  // namespace

bool sameDirection(double a, double b, double period) { return std::abs(std::remainder(a - b, period)) < kAngleSlack; }

bool Restriction::forbids(double direction) const {
  return std::abs(std::remainder(direction - gasDirection, period)) < angle - kAngleSlack;
}

double Restriction::edgeBeside(double direction, int side) const {
  return direction - std::remainder(direction - gasDirection, period) + side * angle;
}

int Restriction::nearerSide(double direction) const {
  if (sameDirection(direction, gasDirection, period)) return 0;
  return std::remainder(direction - gasDirection, period) > 0 ? 1 : -1;
}

double Restriction::nearestAllowed(double direction) const {
  if (!forbids(direction) || forbidsAll()) return direction;
  return edgeBeside(direction, nearerSide(direction) < 0 ? -1 : 1);
}

std::int32_t directionPeriod(const HatchSettings& hatch) {
  if (hatch.pattern != Pattern::kChess && hatch.pattern != Pattern::kHexagons) return 1;
  for (std::int32_t period = 1; period <= 360; ++period) {
    if (sameDirection(period * hatch.islandRotation, 0, 180)) return period;
  }
  return 1 << 24;
}

Restriction restrictionOf(const LayerStrategy& strategy, double gasDirection) {
  const Restriction crossed{gasDirection, strategy.restrictionAngle, 90};
  if (directionPeriod(strategy.hatch) == 2 || (strategy.hatch.pattern == Pattern::kHilbert && !crossed.forbidsAll()))
    return crossed;
  return {gasDirection, strategy.restrictionAngle};
}

std::vector<double> allowedRotations(const LayerStrategy& strategy, double gasDirection, std::size_t count) {
  const Restriction restriction = restrictionOf(strategy, gasDirection);
  if (restriction.forbidsAll()) {
    throw InputError(
        "strategy.restriction_angle ({}) around machine.gas_direction ({}) rules out every direction: with "
        "hatch.island_rotation at right angles, it can be 45 at most",
        strategy.restrictionAngle, gasDirection);
  }
  // The series meets each of its directions once before it repeats, so its first two tell whether there are several.
  std::vector<double> rotations = skippingSeries(strategy, restriction, std::max<std::size_t>(count, 2));
  if (rotations.empty() || sameDirection(rotations[0], rotations[1], restriction.period))
    return turningSeries(strategy, restriction, count);
  rotations.resize(count);
  return rotations;
}

bool restrictionStopsRotation(const LayerStrategy& strategy, double gasDirection) {
  const Restriction restriction = restrictionOf(strategy, gasDirection);
  return restriction.angle > restriction.period / 2 - kAngleSlack &&
         !sameDirection(strategy.interlayerRotation, 0, 180);
}

}  // namespace burin
