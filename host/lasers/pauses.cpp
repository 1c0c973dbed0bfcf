#include "host/lasers/pauses.hpp"

#include "host/lasers/islands.hpp"
#include "host/lasers/portions.hpp"
#include "host/lasers/trails.hpp"

namespace burin {
namespace {

/// In mm. Each stop costs a little time, and leaves a little more heat.
constexpr double kShortestLegOfLine = 100;

void addLegsOfLine(const Block& block, const PlanHeader& plan, const LayerPlan& layer, Legs& legs) {
  const Motion motion(plan.job.machine);
  const Beam& beam = plan.styles[block.style].beam;
  Block whole = block;
  legs.addedEnergy -= motion.measure(whole, layer.pointsOf(whole), beam);
  const auto points = layer.pointsOf(block);
  double length = 0;
  for (std::uint32_t first = 0, end = 1; end <= block.vectors(); ++end) {
    length += distanceBetween(points[end - 1], points[end]);
    if (length < kShortestLegOfLine && end < block.vectors()) continue;
    Block& leg = legs.blocks.emplace_back(portionOf(block, first, end));
    legs.addedEnergy += motion.measure(leg, layer.pointsOf(leg), beam);
    legs.links.push_back({first > 0, std::nullopt});
    first = end;
    length = 0;
  }
}

void addLegsOfPairs(const Block& block, const PlanHeader& plan, const LayerPlan& layer, Legs& legs) {
  std::optional<double> end;
  for (const Block& run : runsOf(block, plan, layer, paceOf(PlumeRule(plan.job.machine)))) {
    legs.links.push_back(end ? LegLink{true, run.start - *end} : LegLink{});
    legs.blocks.push_back(run);
    end = run.end();
  }
}

}  // namespace

Legs legsOf(const PlanHeader& plan, const LayerPlan& layer) {
  Legs legs;
  for (const Block& block : layer.blocks) {
    if (mayPause(block) && isPairs(block.kind)) {
      addLegsOfPairs(block, plan, layer, legs);
    } else if (mayPause(block) && block.markLength > 2 * kShortestLegOfLine) {
      addLegsOfLine(block, plan, layer, legs);
    } else {
      legs.blocks.push_back(block);
      legs.links.emplace_back();
    }
  }
  return legs;
}

}  // namespace burin
