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
  std::size_t next = 0;
  for (const Block& block : layer.blocks) {
    if (!isUsable(block, layer.points.size(), header) || block.first != next || !std::isfinite(block.end()))
      return false;
    next += block.count;
  }
  return next == layer.points.size() && std::ranges::is_sorted(layer.blocks, {}, &Block::laser);
}

}  // namespace burin
