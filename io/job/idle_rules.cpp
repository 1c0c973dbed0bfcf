#include "io/job/idle_rules.hpp"

#include <fmt/core.h>

#include "host/parts/rotation.hpp"
#include "host/strategy/hatch_fields.hpp"
#include "io/job/keys.hpp"

namespace burin {
namespace {

bool followsRotation(Pattern pattern) { return isStraight(pattern) || pattern == Pattern::kHilbert; }

bool gridMoves(const HatchSettings& hatch) {
  const kernels::Tiling first = tilingOf(hatch, 1);
  const kernels::Tiling second = tilingOf(hatch, 2);
  return first.originX != second.originX || first.originY != second.originY;
}

void addPatternRules(const HatchSettings& hatch, IdleRules& rules) {
  const auto usedBy = [&](std::initializer_list<Pattern> users, std::initializer_list<const char*> names) {
    if (std::ranges::count(users, hatch.pattern) > 0) return;
    IdleRule& rule = rules.emplace_back();
    for (const char* name : names) rule.keys.push_back(std::string("hatch.") + name);
    rule.causes = {"hatch.pattern"};
    rule.reason = fmt::format("the pattern {} has no use for it",
                              keys::namesOf(hatch.pattern)[static_cast<std::size_t>(hatch.pattern)]);
  };
  using enum Pattern;
  // The heat order sizes its cells by the islands' sides, whatever the pattern.
  if (hatch.islandOrder != IslandOrder::kHeat || (hatch.pattern != kStripes && hatch.pattern != kHexagons)) {
    usedBy({kChess, kHexagons, kHilbert}, {"island_length"});
    usedBy({kChess, kHilbert}, {"island_width"});
  }
  usedBy({kChess, kHexagons}, {"island_rotation", "island_overlap"});
  usedBy({kStripes}, {"stripe_width", "stripe_overlap"});
  usedBy({kHilbert}, {"hilbert_order"});
  if (hatch.pattern != kMeander || hatch.islandOrder != IslandOrder::kAgainstGas)
    usedBy({kChess, kStripes, kHexagons, kHilbert}, {"island_order"});
  usedBy({kChess, kStripes, kHexagons, kHilbert},
         {"island_shift", "seed", "min_time_between_adjacent", "max_time_between_adjacent"});
  usedBy({kChess, kStripes, kMeander, kHexagons}, {"min_length", "one_way", "strict_line_order"});
  usedBy({kChess, kStripes, kMeander, kHexagons, kConcentric, kSpiral}, {"space"});
  usedBy({kChess, kStripes, kMeander, kHexagons, kConcentric, kSpiral, kHilbert}, {"contour_overlap"});
  if (hatch.islandOrder != IslandOrder::kRandom)
    rules.push_back({{"hatch.seed"}, {"hatch.pattern", "hatch.island_order"}, "the island_order is not random"});
  if (!gridMoves(hatch)) {
    rules.push_back({{"hatch.island_shift"},
                     {"hatch.pattern", "hatch.island_length", "hatch.island_width", "hatch.stripe_width"},
                     "it moves the grid onto itself"});
  }
}

/// constant_build_speed acts even with no acceleration, as exports pass it on to the machine.
void addBeamRules(const Beam& beam, const std::string& name, const Machine& machine, IdleRules& rules) {
  if (!machine.acceleration && beam.pathMode == PathMode::kExactStop)
    rules.push_back({{name + "path_mode"}, {"machine.acceleration"}, "there is no machine.acceleration"});
  if (beam.powerMode == PowerMode::kConstantPower) {
    rules.push_back({{name + "density_weight"}, {name + "power_mode"}, "the power_mode is constant_power"});
  }
  const bool steady =
      machine.acceleration ? beam.pathMode == PathMode::kConstantBuildSpeed : machine.polygonDelayUs == 0;
  if (steady && machine.laserOffDelayUs == 0) {
    rules.push_back(
        {{name + "power_mode", name + "density_weight"},
         {name + "path_mode", "machine.acceleration", "machine.polygon_delay_us", "machine.laser_off_delay_us"},
         machine.acceleration ? "with constant_build_speed, every mark is at full speed"
                              : "with no machine.acceleration, every mark is at full speed"});
  }
}

void addContourRules(const ContourSettings& contour, IdleRules& rules) {
  if (contour.preCount < 2) rules.push_back({{"contour.pre_offset"}, {"contour.pre_count"}, "pre_count is below 2"});
  if (contour.postCount < 2)
    rules.push_back({{"contour.post_offset"}, {"contour.post_count"}, "post_count is below 2"});
  if (contour.preCount + contour.postCount > 0) return;
  // The other keys still set where the hatch ends.
  rules.push_back(
      {{"contour.move_start", "contour.beam.power", "contour.beam.scan_speed", "contour.beam.path_mode",
        "contour.beam.power_mode", "contour.beam.density_weight", "contour.beam.id", "hatch.contour_overlap"},
       {"contour.pre_count", "contour.post_count"},
       "there are no contours"});
}

/// A quarter turn lays the black squares of a chessboard on the white ones, whose lines are a quarter turn behind.
bool undoesQuarterTurns(const HatchSettings& hatch) {
  return hatch.pattern == Pattern::kChess && directionPeriod(hatch) == 2 && hatch.islandLength == hatch.islandWidth &&
         !gridMoves(hatch);
}

void addRotationRules(const UsedStrategy& used, const Machine& machine, IdleRules& rules) {
  const auto linesAll = [&](const auto& test) {
    return std::ranges::all_of(used.regions, [&](const UsedRegion& region) {
      return !followsRotation(region.exposure->hatch.pattern) || test(region.exposure->hatch);
    });
  };
  const LayerStrategy& strategy = *used.strategy;
  if (linesAll([](const HatchSettings& /*hatch*/) { return false; })) {
    rules.push_back({{"initial_layer_rotation", "interlayer_rotation", "restriction_angle"},
                     {"hatch.pattern", "support.hatch.pattern"},
                     "no pattern in use has a direction"});
  }
  if (sameDirection(strategy.interlayerRotation, 90, 180) && linesAll(undoesQuarterTurns) &&
      !restrictionOf(strategy, machine.gasDirection).forbids(strategy.initialLayerRotation)) {
    rules.push_back({{"interlayer_rotation"},
                     {"hatch.pattern", "hatch.island_rotation", "hatch.island_shift"},
                     "a chessboard that turns by 90 degrees has the same direction in each place on every layer; "
                     "take another angle, or set hatch.island_shift"});
  }
}

}  // namespace

IdleRules idleRulesOf(const Exposure& exposure, const Machine& machine) {
  IdleRules rules;
  addPatternRules(exposure.hatch, rules);
  addContourRules(exposure.contour, rules);
  addBeamRules(exposure.beam, "beam.", machine, rules);
  addBeamRules(exposure.contour.beam, "contour.beam.", machine, rules);
  if (exposure.material.axis == Axis::kNone)
    rules.push_back({{"material.end_fractions", "material.range"}, {"material.axis"}, "the material has no axis"});
  return rules;
}

IdleRules idleRulesOf(const UsedStrategy& used, const Machine& machine) {
  IdleRules rules;
  addRotationRules(used, machine, rules);
  if (used.entry->support()) {
    rules.push_back({{"every", "thin_core."}, {"parts"}, "it is for the core; a support has support.every"});
    rules.push_back({{"downskin", "upskin", "future_hole", "small", "large", "can", "thin_wall.beam.", "region_overlap",
                      "sliver_width"},
                     {"parts"},
                     "a support is all one region"});
  } else {
    rules.push_back({{"support"}, {"parts"}, "it is for parts that have \"support\": true"});
  }
  if (!used.entry->futureHoles) rules.push_back({{"future_hole"}, {"parts"}, "it is for parts that have future_holes"});
  if (used.regions.size() == 1 && used.strategy->every == 1) {
    rules.push_back({{"region_overlap", "sliver_width"},
                     {"parts", "downskin", "upskin", "future_hole", "small", "large", "can"},
                     "there is no region but the core"});
  }
  if (used.strategy->hatch.pattern == Pattern::kNone)
    rules.push_back({{"every", "thin_core."}, {"hatch.pattern"}, "the core has the pattern none"});
  if (used.strategy->every == 1) rules.push_back({{"thin_core."}, {"every"}, "every is 1"});
  addBeamRules(used.strategy->thinCore.beam, "thin_core.beam.", machine, rules);
  if (!used.strategy->thinWall.enabled)
    rules.push_back({{"thin_wall.beam."}, {"thin_wall.enabled"}, "thin_wall.enabled is false"});
  addBeamRules(used.strategy->thinWall.beam, "thin_wall.beam.", machine, rules);
  return rules;
}

IdleRules idleRulesOf(const Job& job) {
  const Machine& machine = job.machine;
  if (machine.lasers.size() == 1) {
    return {{{"assignment", "stitch_overlap", "seam_shift", "plume_length", "plume_width", "min_spot_distance", "zone"},
             {"machine.lasers"},
             "there is one laser"}};
  }
  if (std::ranges::all_of(job.parts, [](const PartSettings& part) { return part.laser != 0; }))
    return {{{"assignment", "stitch_overlap", "seam_shift", "zone"}, {"parts"}, "every part is pinned to a laser"}};
  const auto hasFirstField = [&](const Laser& laser) { return laser.field == machine.lasers[0].field; };
  if (machine.assignment != Assignment::kZones && std::ranges::all_of(machine.lasers, hasFirstField)) {
    return {{{"stitch_overlap", "seam_shift", "zone"},
             {"machine.assignment", "machine.lasers"},
             "all lasers have one field, and the assignment is not zones, so no path is cut"}};
  }
  return {};
}

}  // namespace burin
