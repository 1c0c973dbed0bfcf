// The powder feeder of a deposition head: a new mix arrives some time after it is commanded.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "host/bounds.hpp"
#include "host/plan.hpp"

namespace burin {

/// Mixes are whole hundredths of a per cent of the second material, so that they compare exactly.
constexpr int kWholeMix = 10000;

/// A straight move at constant speed, or a pause if `delay` is set. `mix` is commanded as it starts.
struct FeedStep {
  Vec to;
  double speed = 0, power = 0;
  int mix = 0;
  double delay = 0;
};

/// The mix that a material asks for at a place. A grade goes in steps of one per cent.
int mixAt(const Material& material, Vec place, double z);

/// By the table's straight lines, and level beyond its ends; 0 if it is empty.
double transportTime(std::span<const Pair> table, double change);

/// Lists the moves of some blocks from the first point of the first, with the mix that each mark wants.
std::vector<FeedStep> wantedSteps(const PlanHeader& plan, const LayerPlan& layer, std::span<const Block> blocks);

/// Commands each change of mix early by its transport time, though never before the last change has arrived. Where
/// the motion since then is too short, the head pauses for the rest. `flowing` is the mix at the start, if any flows.
std::vector<FeedStep> leadTransitions(std::span<const FeedStep> wanted, Vec start, std::optional<int> flowing,
                                      std::span<const Pair> table);

}  // namespace burin
