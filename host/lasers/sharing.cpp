#include "host/lasers/sharing.hpp"

#include "host/lasers/assignment.hpp"

namespace burin {
namespace {

/// Parts stay on one laser if the layer takes at most this much longer for it.
constexpr double kWholePartCost = 1.02;
/// Marks that a laser reaches are cut if the layer would take this much longer without.
constexpr double kWorthStitching = 1.2;

/// What scheduling makes of a layer. The points of one outcome stay where they are when another is tried.
struct Outcome {
  std::vector<Block> blocks;
  Tally tally;
  double scanTime = 0;

  void swapWith(LayerPlan& layer) {
    layer.blocks.swap(blocks);
    std::swap(layer.tally, tally);
    std::swap(layer.header.scanTime, scanTime);
  }
};

void shareWork(const Workload& work, const PlanHeader& plan, std::span<const AdjacentTimes> byStyle, LayerPlan& layer) {
  const Machine& machine = plan.job.machine;
  const Tally before = layer.tally;
  const auto carryOut = [&](const Draft& draft) {
    layer.tally = before;
    applyDraft(draft, work, plan, layer);
    schedule(plan, byStyle, layer);
  };
  const Draft whole = draftWholeParts(work, machine);
  const bool mayShare = std::ranges::any_of(work.parts(), [](const Workload::Part& part) { return part.lasers != 0; });
  if (machine.assignment != Assignment::kBalanced || !mayShare) return carryOut(whole);

  // Only their schedules tell how two drafts compare, as stages, smoke and neighbours all make lasers wait.
  const double ideal = kWholePartCost * work.evenTime();
  const bool promising = whole.expectedTime <= ideal;
  Outcome other;
  if (promising) {
    carryOut(whole);
    if (layer.header.scanTime <= ideal) return;
    other.swapWith(layer);
  }
  carryOut(draftBalanced(work, machine));
  const double allowed = kWholePartCost * layer.header.scanTime;
  if (promising) {
    if (other.scanTime <= allowed) other.swapWith(layer);
  } else if (leastTimeOf(whole, work) <= allowed) {
    other.swapWith(layer);
    carryOut(whole);
    if (layer.header.scanTime > allowed) other.swapWith(layer);
  }
}

}  // namespace

void shareAmongLasers(const PlanHeader& plan, std::span<const AdjacentTimes> byStyle,
                      std::span<const kernels::RunMeasure> measures, LayerPlan& layer) {
  const Machine& machine = plan.job.machine;
  if (machine.lasers.size() == 1) {
    if (!Reach(machine).unlimited()) {
      const Workload work(plan, measures, layer);
      layer.blocks.assign(work.blocks().begin(), work.blocks().end());
    }
    for (Block& block : layer.blocks) block.laser = 1;
    return schedule(plan, byStyle, layer);
  }
  const bool mayCut = machine.assignment == Assignment::kBalanced && std::ranges::any_of(layer.blocks, hasLongMarks);
  Outcome other{mayCut ? layer.blocks : std::vector<Block>(), layer.tally};
  const Workload work(plan, measures, layer);
  shareWork(work, plan, byStyle, layer);
  const LaserSet all = ~LaserSet{0} >> (kMaxLasers - machine.lasers.size());
  const auto isHardToReach = [&](const Workload::Unit& unit) {
    return unit.lasers != all && hasLongMarks(work.blocks()[unit.first]);
  };
  if (!mayCut || layer.header.scanTime <= kWorthStitching * work.evenTime() ||
      std::ranges::none_of(work.units(), isHardToReach))
    return;
  other.swapWith(layer);
  shareWork(Workload(plan, measures, layer, Workload::Cutting::kAlsoLongMarks), plan, byStyle, layer);
  if (other.scanTime <= kWorthStitching * layer.header.scanTime) other.swapWith(layer);
}

}  // namespace burin
