#include "host/check/deferral.hpp"

#include "host/parts/level.hpp"

namespace burin::checking {
namespace {

/// What the manual allows a support to lean or taper by.
constexpr double kSupportLean = 0.1;

LineIndex openLinesOf(const SlicePart& slice) {
  std::vector<Line> lines;
  for (std::uint32_t index = 0; index < slice.paths.size(); ++index) {
    const Path path = slice.paths[index];
    const PathRole role = slice.tags[index].role;
    if (isLoop(role)) continue;
    if (path.size() == 1) lines.push_back(Line::between(inMm(path[0]), inMm(path[0])));
    for (std::size_t i = 1; i < path.size(); i += role == PathRole::kStrokes ? 2 : 1)
      lines.push_back(Line::between(inMm(path[i - 1]), inMm(path[i])));
  }
  return LineIndex(std::move(lines));
}

bool isSameInput(const SlicePart& a, const SlicePart& b) {
  return a.paths.starts == b.paths.starts && a.paths.points == b.paths.points && a.tags == b.tags;
}

}  // namespace

const Height* LayersAround::heightAt(int offset) const {
  const std::ptrdiff_t index = own - entry.heights.data() + offset;
  return index >= 0 && index < std::ssize(entry.heights) ? own + offset : nullptr;
}

const LayersAround::Input& LayersAround::inputAt(int offset) {
  if (const auto known = inputs_.find(offset); known != inputs_.end()) return known->second;
  SlicePart slice;
  if (const Height* height = heightAt(offset))
    slice = std::move(readPlaced(entry, *entry.source, height->firstSlice, height->endSlice).part(part_));
  Solid solid(slice, entry.settings->grow);
  LineIndex lines = openLinesOf(slice);
  return inputs_.emplace(offset, Input{std::move(slice), std::move(solid), std::move(lines)}).first->second;
}

Deferral::Deferral(const Build& build, LayersAround& around, const CopyGroup& group, const Promise& promise) {
  const BuildEntry& entry = around.entry;
  const int every = everyOf(*promise.strategy, entry.support());
  if (around.own == nullptr || entry.finished() || entry.isLabel || around.own->ownLayer % every == 0) return;
  const int last = every - around.own->ownLayer % every;
  const int first = entry.support() ? 1 : last - every + 1;
  for (int offset = first; offset <= last; ++offset) {
    const Height* height = around.heightAt(offset);
    if (height == nullptr || group.strategy->variantAt(height->layer) != group.strategy->variantAt(around.own->layer))
      return;
  }
  withLines_ = takesAll_ = entry.support();
  // The bound does not hold at the very edge of what is scanned.
  const double doubt = kBoundDepth + 2 * promise.tolerance;
  for (int offset = first; offset <= last; ++offset) {
    double inset = -kSupportLean;
    if (!entry.support()) {
      const Promise there(build, entry, group, around.heightAt(offset)->layer, promise.guaranteed);
      inset = std::ranges::min(there.regions, {}, &RegionPromise::hatchInset).hatchInset;
    }
    const LayersAround::Input& input = around.inputAt(offset);
    const bool isOwn = isSameInput(input.slice, around.inputAt(0).slice);
    takesAll_ = takesAll_ && isOwn;
    conditions_.push_back({&input, inset - doubt, isOwn});
  }
  border_ = promise.mostReach + (entry.support() ? promise.hatchDepth : 2 * promise.strategy->sliverWidth);
}

double Deferral::depthAt(Vec place, double range) const {
  if (conditions_.empty()) return -Bounds::kFar;
  constexpr double kLeastRange = 0.1;
  double least = Bounds::kFar;
  for (const auto& [input, inset, isOwn] : conditions_) {
    const double radius = std::max(range, kLeastRange) + std::abs(inset);
    double depth = input->solid.empty() ? -radius : input->solid.depthAt(place, radius);
    if (withLines_ && input->lines.size() > 0) {
      if (const std::uint32_t line = input->lines.nearest(place, radius); line != LineIndex::kNone)
        depth = std::max(depth, -std::sqrt(input->lines[line].squaredDistance(place)));
    }
    least = std::min(least, depth - inset);
  }
  return least;
}

void Deferral::forEachBorder(const std::function<void(const Line&)>& visit) const {
  for (const auto& [input, inset, isOwn] : conditions_) {
    if (isOwn) continue;
    for (const Line& edge : input->solid.edges().lines()) visit(edge.movedLeft(inset - input->solid.grow() - kSlack));
  }
}

}  // namespace burin::checking
