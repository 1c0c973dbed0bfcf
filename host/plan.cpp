#include "host/plan.hpp"

namespace burin {

bool isUsable(const Block& block, std::size_t pointCount, const PlanHeader& header) {
  const bool hasPoints = std::uint64_t{block.first} + block.count <= pointCount && block.count >= 2 &&
                         (!isPairs(block.kind) || block.count % 2 == 0);
  const bool hasRows = block.part < header.parts.size() && block.style < header.styles.size() && block.laser >= 1 &&
                       block.laser <= header.job.machine.lasers.size();
  const bool hasCodes =
      block.kind <= BlockKind::kStrokes && block.region <= Region::kCan && block.stage <= Stage::kPostContour;
  return hasPoints && hasRows && hasCodes;
}

bool isWellFormed(const LayerPlan& layer, const PlanHeader& header) {
  const auto isSound = [&](const Block& block) {
    return isUsable(block, layer.points.size(), header) && std::isfinite(block.end());
  };
  return std::ranges::all_of(layer.blocks, isSound) && std::ranges::is_sorted(layer.blocks, {}, &Block::laser);
}

bool isPacked(const LayerPlan& layer) {
  std::size_t next = 0;
  for (const Block& block : layer.blocks) {
    if (block.first != next) return false;
    next += block.count;
  }
  return next == layer.points.size();
}

}  // namespace burin
