#include "io/job/contradictions.hpp"

#include <cmath>

#include "host/lasers/reach.hpp"
#include "host/limits.hpp"
#include "io/job/job_json.hpp"

namespace burin {
namespace {

/// Checks the keys under one path. In a cause, each `@` stands for that path.
class Scope {
 public:
  explicit Scope(std::string path) : path_(std::move(path)) {}

  [[nodiscard]] Scope operator/(const std::string& key) const { return Scope(path_ + "." + key); }
  [[nodiscard]] Scope operator/(std::size_t index) const { return *this / std::to_string(index); }

  void refuseIf(bool wrong, const std::string& key, std::string_view cause) const {
    if (!wrong) return;
    std::string message;
    for (const char letter : cause) message += letter == '@' ? path_ + "." : std::string(1, letter);
    throw KeyError(path_ + "." + key, message);
  }

 private:
  std::string path_;
};

void checkHatch(const HatchSettings& hatch, const Scope& scope) {
  const bool chess = hatch.pattern == Pattern::kChess;
  const bool islands = chess || hatch.pattern == Pattern::kHexagons;
  const bool stripes = hatch.pattern == Pattern::kStripes;
  const double side = chess ? std::min(hatch.islandLength, hatch.islandWidth) : hatch.islandLength;
  scope.refuseIf(islands && hatch.islandOverlap >= side, "island_overlap",
                 "must be less than @island_length and @island_width");
  scope.refuseIf(stripes && hatch.stripeOverlap >= hatch.stripeWidth, "stripe_overlap",
                 "must be less than @stripe_width");
  scope.refuseIf(islands && hatch.minLength > side + hatch.islandOverlap, "min_length",
                 "is more than @island_length or @island_width, so whole islands would be dropped");
  scope.refuseIf(stripes && hatch.minLength > hatch.stripeWidth + hatch.stripeOverlap, "min_length",
                 "is more than @stripe_width, so every vector would be dropped");
  scope.refuseIf(hatch.minTimeBetweenAdjacent > hatch.maxTimeBetweenAdjacent.value_or(Bounds::kFar),
                 "min_time_between_adjacent", "is more than @max_time_between_adjacent");
}

void checkExposure(const Exposure& exposure, const Scope& scope) {
  checkHatch(exposure.hatch, scope / "hatch");
  const Material& material = exposure.material;
  const auto sumsToOne = [](const Pair& fractions) { return std::abs(fractions[0] + fractions[1] - 1) < 1e-6; };
  scope.refuseIf(!sumsToOne(material.fractions), "material.fractions", "must sum to 1");
  scope.refuseIf(!sumsToOne(material.endFractions), "material.end_fractions", "must sum to 1");
  scope.refuseIf(material.axis != Axis::kNone && material.range[0] == material.range[1], "material.range",
                 "has no length, so nothing can be graded along @material.axis");
}

void checkZones(const std::vector<SkinZone>& zones, const Scope& scope) {
  for (std::size_t i = 0; i < zones.size(); ++i) {
    const SkinZone& zone = zones[i];
    checkExposure(zone, scope / i);
    (scope / i).refuseIf(zone.lowAngle >= zone.highAngle, "low_angle", "must be less than @high_angle");
    for (std::size_t j = 0; j < i; ++j) {
      const bool same = zones[j].lowAngle == zone.lowAngle && zones[j].highAngle == zone.highAngle;
      scope.refuseIf(
          !same && zones[j].lowAngle < zone.highAngle && zone.lowAngle < zones[j].highAngle, std::to_string(i),
          fmt::format("its low_angle and high_angle overlap those of @{}; ranges must be equal or apart", j));
    }
  }
}

void checkLayerStrategy(const LayerStrategy& strategy, const Scope& scope) {
  checkExposure(strategy, scope);
  checkZones(strategy.downskin, scope / "downskin");
  checkZones(strategy.upskin, scope / "upskin");
  const auto checkIfSet = [&](const auto& region, const char* key) {
    if (region) checkExposure(*region, scope / key);
  };
  checkIfSet(strategy.support, "support");
  checkIfSet(strategy.futureHole, "future_hole");
  checkIfSet(strategy.small, "small");
  checkIfSet(strategy.large, "large");
  checkIfSet(strategy.can, "can");
  scope.refuseIf(strategy.small && strategy.small->area == 0, "small.area", "must be given");
  scope.refuseIf(strategy.large && strategy.large->area == 0, "large.area", "must be given");
  scope.refuseIf(strategy.small && strategy.large && strategy.small->area > strategy.large->area, "small.area",
                 "is more than @large.area");
  scope.refuseIf(strategy.can && !(strategy.downskin.empty() && strategy.upskin.empty()), "can",
                 "takes every surface, so it cannot go with @downskin or @upskin");
  scope.refuseIf(strategy.can && strategy.can->hatch.pattern == Pattern::kNone, "can.hatch.pattern",
                 "is none, so @can would be open at the top and the bottom");
}

void checkStrategy(const Strategy& strategy, const Scope& scope) {
  checkLayerStrategy(strategy, scope);
  for (std::size_t i = 0; i < strategy.overrides.size(); ++i) {
    const auto [first, last] = strategy.overrides[i].layers;
    checkLayerStrategy(strategy.overrides[i], scope / "overrides" / i);
    (scope / "overrides" / i).refuseIf(first > last, "layers", "ends before it starts");
    for (std::size_t j = 0; j < i; ++j) {
      scope.refuseIf(strategy.overrides[j].layers[0] <= last && first <= strategy.overrides[j].layers[1],
                     fmt::format("overrides.{}.layers", i), fmt::format("overlaps @overrides.{}.layers", j));
    }
  }
}

void checkRectangle(const std::optional<Rectangle>& box, const Scope& scope, const char* key) {
  scope.refuseIf(box && ((*box)[0] >= (*box)[2] || (*box)[1] >= (*box)[3]), key,
                 "must be x min, y min, x max, y max, each minimum below its maximum");
}

void checkLaser(const Laser& laser, const Scope& scope) {
  checkRectangle(laser.field, scope, "field");
  checkRectangle(laser.zone, scope, "zone");
  scope.refuseIf(laser.zone && laser.field && !Bounds::of(*laser.field).holds(Bounds::of(*laser.zone)), "zone",
                 "must lie within @field");
  scope.refuseIf(laser.alignment.scale[0] == 0 || laser.alignment.scale[1] == 0, "alignment.scale", "must not be 0");
  for (const std::vector<Pair>& row : laser.correction) {
    scope.refuseIf(laser.correction.size() < 2 || row.size() < 2 || row.size() != laser.correction[0].size(),
                   "correction", "needs at least two rows, all of the same length, and at least two columns");
  }
}

void checkMachine(const Machine& machine, const Scope& scope) {
  checkRectangle(machine.plate, scope, "plate");
  scope.refuseIf(machine.lasers.size() > kMaxLasers, "lasers",
                 fmt::format("lists more than {}, which is the limit", kMaxLasers));
  for (std::size_t i = 0; i < machine.lasers.size(); ++i) {
    const Laser& laser = machine.lasers[i];
    checkLaser(laser, scope / "lasers" / i);
    const auto sameField = [&](const Laser& other) { return other.field == laser.field; };
    scope.refuseIf(
        machine.assignment == Assignment::kZones && !laser.zone && std::ranges::count_if(machine.lasers, sameField) > 1,
        "assignment", fmt::format("is zones, but @lasers.{} has no zone, and the same field as another laser", i));
  }
  scope.refuseIf((machine.plumeLength > 0) != (machine.plumeWidth > 0), "plume_length",
                 "and @plume_width must be set together");
  scope.refuseIf(machine.coatingSpeed && !machine.plateBox(), "coating_speed",
                 "needs @plate, for the length of the stroke");
  scope.refuseIf(machine.recoaterReturnSpeed && !machine.plateBox(), "recoater_return_speed",
                 "needs @plate, for the length of the stroke");
  for (std::size_t i = 1; i < machine.transportDelay.size(); ++i) {
    scope.refuseIf(machine.transportDelay[i][0] <= machine.transportDelay[i - 1][0], "transport_delay",
                   "must list rising changes of fraction");
  }
}

}  // namespace

void refuseContradictions(const Strategy& strategy, const std::string& path) { checkStrategy(strategy, Scope(path)); }

void refuseContradictions(const Job& job) {
  checkStrategy(job.strategy, Scope("strategy"));
  checkMachine(job.machine, Scope("machine"));
  for (std::size_t i = 0; i < job.parts.size(); ++i) {
    const PartSettings& part = job.parts[i];
    const Scope scope = Scope("parts") / i;
    scope.refuseIf(part.file.empty(), "file", "must be given");
    scope.refuseIf(static_cast<std::size_t>(part.laser) > job.machine.lasers.size(), "laser",
                   fmt::format("is {}, but machine.lasers lists {}", part.laser, job.machine.lasers.size()));
    for (std::size_t axis = 0; axis < 2; ++axis) {
      scope.refuseIf(part.array.count[axis] > 1 && part.array.pitch[axis] == 0, "array.pitch",
                     "is 0 where @array.count is above 1, so the copies would lie on each other");
    }
    scope.refuseIf(part.array.label && part.array.size() > limits::kDistinctCopies, "array.label",
                   fmt::format("can number at most {} copies", limits::kDistinctCopies));
    if (const std::optional<double> own = part.layerThickness) {
      scope.refuseIf(
          std::abs(*own - job.layerStepOf(part) * job.layerThickness) > 1e-6, "layer_thickness",
          fmt::format("{:g} is not a whole multiple of the job's layer_thickness, {:g}", *own, job.layerThickness));
    }
    if (part.strategy) checkStrategy(*part.strategy, scope / "strategy");
  }
}

}  // namespace burin
