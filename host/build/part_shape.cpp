#include "host/build/part_shape.hpp"

#include "host/error.hpp"
#include "host/geometry/overlay.hpp"
#include "host/limits.hpp"
#include "host/profile.hpp"
#include "host/strategy/cleanup.hpp"
#include "host/strategy/contours.hpp"
#include "host/strategy/curves.hpp"
#include "host/strategy/thin_walls.hpp"

namespace burin {

void ShapeMaker::make(const LevelWindow& window, const Outline& outline, const LineFrame& frame, PartShape& shape) {
  const int layer = window.at(0)->height().layer;
  const LayerStrategy& strategy = window.entry->strategy->at(layer);
  shape.entry = window.entry;
  shape.strategy = &strategy;
  shape.part = outline.part;
  shape.frame = frame;
  shape.lines.clear();
  shape.fills.clear();
  shape.box = {};
  Tally& tally = shape.tally = outline.tally;
  const std::vector<Territory> territories = findTerritories(window, outline, strategy);
  if (!outline.solid.empty()) {
    const StageTimer timer(ProfileStage::kOrder);
    insets_.compute(outline.solid, territories, tally);
    addContours(build_, layer, territories, Stage::kPreContour, insets_, shape.lines);
    addFills(territories, shape);
    const Territory& main = territories.back();
    std::optional<Block> wall;
    if (strategy.thinWall.enabled) {
      wall =
          window.entry->support()
              ? blockFor(BlockKind::kPolyline, main.region, Stage::kFill, build_.styleOf(main.exposure->beam))
              : blockFor(BlockKind::kPolyline, Region::kThinWall, Stage::kFill, build_.styleOf(strategy.thinWall.beam));
    }
    addThinWalls(outline.solid, insets_.plain(std::max(firstInset(main.exposure->contour), 0.0)), wall, shape.lines,
                 tally);
    addContours(build_, layer, territories, Stage::kPostContour, insets_, shape.lines);
  }
  addInputLines(outline, window.entry->support() ? territories.back() : Territory{Region::kCore, &strategy, {}}, shape);
  shape.box.add(boxOf(shape.lines.paths.points));
  const auto copies = static_cast<double>(window.entry->copies.size());
  expectedVectors_ += static_cast<double>(shape.lines.paths.points.size()) * copies;
  if (expectedVectors_ > limits::kVectorsPerLayer) {
    throw InputError("its contours and lines have more than {:.0f} vectors, which is the limit",
                     limits::kVectorsPerLayer);
  }
}

void ShapeMaker::addFills(std::span<const Territory> territories, PartShape& shape) {
  InsetSpec widest = hatchInset(*territories[0].exposure);
  for (const Territory& territory : territories) widest = std::min(widest, hatchInset(*territory.exposure));
  if (territories.size() == 1) return addFill(territories[0], insets_.get(widest), shape);
  std::vector<Area> shares = divideAmong(territories, insets_.get(widest), gridLength(shape.strategy->sliverWidth));
  for (std::size_t i = 0; i < shares.size(); ++i) {
    const InsetSpec own = hatchInset(*territories[i].exposure);
    // Both sides of a border grow by half of the overlap.
    const double growth = gridLength(shape.strategy->regionOverlap) / 2;
    if (growth > 0) shares[i] = offsetInwards(shares[i], -growth);
    if (growth > 0 || own != widest) shares[i] = intersect(shares[i].view(), insets_.get(own).view());
    addFill(territories[i], shares[i], shape);
  }
}

void ShapeMaker::addFill(const Territory& territory, const Area& area, PartShape& shape) {
  const HatchSettings& hatch = territory.exposure->hatch;
  if (area.empty() || hatch.pattern == Pattern::kNone) return;
  const auto copies = static_cast<double>(shape.entry->copies.size());
  expectedVectors_ += copies * estimateVectors(area, hatch);
  if (expectedVectors_ > limits::kVectorsPerLayer) {
    throw InputError(
        "{} would take about {:.3g} vectors, and the limit is {:.0f}: check hatch.space, the island size and the "
        "part's units",
        shape.entry->source->info().path, expectedVectors_, limits::kVectorsPerLayer);
  }
  shape.box.add(boxOf(area.loops.points));
  const Block block = blockFor(isStraight(hatch.pattern) ? BlockKind::kHatch : BlockKind::kPolyline, territory.region,
                               Stage::kFill, build_.styleOf(territory.exposure->beam));
  if (isStraight(hatch.pattern)) {
    shape.fills.push_back({&hatch, block, FieldMaker(area, hatch, shape.frame, task_), {}});
  } else if (hatch.pattern == Pattern::kHilbert) {
    shape.fills.push_back({&hatch, block, std::nullopt, area});
  } else {
    addRings(area, hatch, block, shape.lines);
  }
}

void ShapeMaker::addInputLines(const Outline& outline, const Territory& territory, PartShape& shape) const {
  for (std::uint32_t index = 0; index < outline.lines.size(); ++index) {
    const Path path = outline.lines[index];
    const PathTag tag = outline.tags[index];
    BlockKind kind = tag.role == PathRole::kStrokes ? BlockKind::kStrokes : BlockKind::kPolyline;
    if (isLoop(tag.role) && path.front() == path.back()) kind = BlockKind::kContour;
    const bool finished = shape.entry->finished();
    Block block = blockFor(kind, territory.region, Stage::kFill,
                           finished ? shape.entry->sourceStyles[tag.style] : build_.styleOf(territory.exposure->beam));
    if (finished && shape.entry->source->info().lasers > 1) block.laser = static_cast<std::uint8_t>(tag.laser);
    block.part = tag.part;
    append(shape.lines.paths.points, path);
    shape.lines.endLine(block);
  }
}

void finishCopy(const Build& /*build*/, const PartShape& shape, std::size_t /*copy*/, std::size_t firstBlock,
                LayerPlan& layer) {
  if (shape.strategy->cleanup) cleanUp(layer, firstBlock, *shape.strategy->cleanup);
}

}  // namespace burin
