#include "host/lasers/draft.hpp"

#include "host/lasers/portions.hpp"

namespace burin {
namespace {

/// Makes one block of each laser's vectors of a hatch, and one of each laser's stretches of a line.
void addDivided(const Block& block, std::span<const Draft::Portion> portions, const PlanHeader& plan, LayerPlan& layer,
                std::vector<Block>& blocks) {
  std::vector<Block> pieces;
  for (const Draft::Portion& portion : portions) {
    const Block piece = portionOf(block, portion.first, portion.end);
    if (!pieces.empty() && pieces.back().laser == portion.laser) {
      extend(pieces.back(), piece);
    } else {
      pieces.emplace_back(piece).laser = portion.laser;
    }
  }
  if (pieces.size() == 1) return blocks.push_back(pieces[0]);
  if (isPairs(block.kind)) std::ranges::stable_sort(pieces, {}, &Block::laser);
  const Motion motion(plan.job.machine);
  const Beam& beam = plan.styles[block.style].beam;
  Block whole = block;
  layer.tally.add(Count::kEnergy, -motion.measure(whole, layer.pointsOf(whole), beam));
  std::vector<PlatePoint> gathered;
  for (std::size_t first = 0, end = 1; first < pieces.size(); first = end++) {
    Block& own = blocks.emplace_back(pieces[first]);
    while (isPairs(block.kind) && end < pieces.size() && pieces[end].laser == own.laser) ++end;
    if (end - first > 1) {
      gathered.clear();
      for (std::size_t i = first; i < end; ++i) append(gathered, layer.pointsOf(pieces[i]));
      own.first = size32(layer.points);
      own.count = size32(gathered);
      append(layer.points, gathered);
    }
    layer.tally.add(Count::kEnergy, motion.measure(own, layer.pointsOf(own), beam));
  }
}

}  // namespace

double leastTimeOf(const Draft& draft, const Workload& work) {
  std::vector<double> times(work.reach().laserCount());
  for (const Draft::Portion& portion : draft.portions) {
    if (portion.end == 0) times[portion.laser - 1U] += work.blocks()[work.units()[portion.unit].first].duration;
  }
  return std::ranges::max(times);
}

void applyDraft(const Draft& draft, const Workload& work, const PlanHeader& plan, LayerPlan& layer) {
  // Shared parts go stage by stage, and whole parts fill the time while the slowest laser ends its share.
  std::array<std::vector<Block>, kStageCount + 1> rounds;
  constexpr std::size_t kWholeRound = kStageCount - 1;
  rounds[static_cast<std::size_t>(Stage::kFill)].reserve(work.blocks().size());
  auto next = draft.portions.begin();
  for (const Workload::Part& part : work.parts()) {
    const auto end = std::find_if(next, draft.portions.end(), [&](const auto& each) { return each.unit >= part.end; });
    const bool whole = std::all_of(next, end, [&](const auto& each) { return each.laser == next->laser; });
    while (next != end) {
      const Workload::Unit& unit = work.units()[next->unit];
      const auto stage = static_cast<std::size_t>(unit.stage);
      std::vector<Block>& round = rounds[whole ? kWholeRound : stage + (stage >= kWholeRound ? 1 : 0)];
      const auto last = std::find_if(next, end, [&](const auto& each) { return each.unit != next->unit; });
      if (next->end > 0) {
        addDivided(work.blocks()[unit.first], {next, last}, plan, layer, round);
      } else {
        for (std::uint32_t block = unit.first; block < unit.end; ++block)
          round.emplace_back(work.blocks()[block]).laser = next->laser;
      }
      next = last;
    }
  }
  layer.blocks.clear();
  for (const std::vector<Block>& round : rounds) append(layer.blocks, round);
}

}  // namespace burin
