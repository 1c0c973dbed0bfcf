#include "host/build/layer_planner.hpp"

#include "host/build/inspection.hpp"
#include "host/error.hpp"
#include "host/geometry/overlay.hpp"
#include "host/lasers/assignment.hpp"
#include "host/limits.hpp"
#include "host/profile.hpp"
#include "host/strategy/cleanup.hpp"
#include "host/strategy/contours.hpp"
#include "host/strategy/curves.hpp"
#include "host/strategy/island_order.hpp"
#include "host/strategy/thin_walls.hpp"
#include "kernels/vectorised.hpp"

namespace burin {
namespace {

BURIN_VECTORISED void placePoints(Path path, GridPoint shift, PlatePoint* __restrict out) {
  for (std::size_t i = 0; i < path.size(); ++i) {
    out[i].x = toPlate({path[i].x, 0}, shift).x;
    out[i].y = toPlate({0, path[i].y}, shift).y;
  }
}

}  // namespace

void LayerPlanner::prepare(int layer, std::span<const LevelWindow> windows) {
  plan_.header = build_.layer(layer);
  plan_.blocks.clear();
  plan_.tally = {};
  plan_.extent = {};
  task_.clearInput();
  task_.points.swap(plan_.points);
  shapeCount_ = 0;
  nextField_ = 0;
  expectedVectors_ = 0;
  for (const LevelWindow& window : windows) {
    for (const Outline& outline : window.at(0)->outlines()) {
      if (shapeCount_ == shapes_.size()) shapes_.emplace_back();
      Shape& shape = shapes_[shapeCount_++];
      prepareShape(window, outline, shape);
      for (const GridPoint shift : window.entry->copies) {
        for (const Fill& fill : shape.fills) {
          if (fill.lines) fill.lines->addField(nextField_++, shift, task_);
        }
      }
    }
  }
  plan_.findings = findingsIn(windows);
  if (nextField_ > kernels::kMaxFields)
    throw InputError("its parts have more than {} regions, which is the limit", kernels::kMaxFields);
}

void LayerPlanner::prepareShape(const LevelWindow& window, const Outline& outline, Shape& shape) {
  const auto layer = static_cast<int>(plan_.header.number);
  const LayerStrategy& strategy = window.entry->strategy->at(layer);
  shape.entry = window.entry;
  shape.strategy = &strategy;
  shape.part = outline.part;
  shape.frame = {layer, build_.rotationOf(strategy, layer), build_.job().machine.gasDirection,
                 strategy.restrictionAngle};
  shape.lines.clear();
  shape.fills.clear();
  shape.box = {};
  Tally tally = outline.tally;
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
  plan_.tally.add(tally, copies);
}

void LayerPlanner::addFills(std::span<const Territory> territories, Shape& shape) {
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

void LayerPlanner::addFill(const Territory& territory, const Area& area, Shape& shape) {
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

void LayerPlanner::addInputLines(const Outline& outline, const Territory& territory, Shape& shape) const {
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

void LayerPlanner::finish() {
  plan_.points.swap(task_.points);
  plan_.tally.add(Count::kShortVectors, task_.shortVectors);
  nextField_ = 0;
  nextRun_ = 0;
  for (std::size_t index = 0; index < shapeCount_; ++index) {
    for (std::size_t copy = 0; copy < shapes_[index].entry->copies.size(); ++copy) placeCopy(shapes_[index], copy);
  }
  {
    const StageTimer timer(ProfileStage::kLasers);
    assignLasers(build_.header(), plan_);
    schedule(build_.header(), build_.adjacentTimes(), plan_);
  }
  const StageTimer timer(ProfileStage::kOrder);
  packPoints();
  addUp();
}

void LayerPlanner::placeCopy(const Shape& shape, std::size_t copy) {
  const StageTimer timer(ProfileStage::kOrder);
  const GridPoint shift = shape.entry->copies[copy];
  const std::size_t firstBlock = plan_.blocks.size();
  if (!shape.box.empty()) plan_.extent.add(onPlate(shape.box, shift));
  placeLines(shape.lines, Stage::kPreContour, shift);
  for (const Fill& fill : shape.fills) {
    if (fill.lines) {
      placeRuns(fill);
      continue;
    }
    TaggedLines curves;
    addHilbertCurves(fill.area, shift, *fill.hatch, tilingOf(*fill.hatch, shape.frame.layer),
                     directionOf(shape.frame.rotation), fill.block, curves);
    placeLines(curves, Stage::kFill, shift);
  }
  placeLines(shape.lines, Stage::kFill, shift);
  placeLines(shape.lines, Stage::kPostContour, shift);
  for (Block& block : std::span(plan_.blocks).subspan(firstBlock)) {
    block.part = shape.entry->partRow(shape.part + block.part, copy);
    if (shape.entry->settings->laser != 0) block.laser = static_cast<std::uint8_t>(shape.entry->settings->laser);
  }
  if (shape.strategy->cleanup) cleanUp(plan_, firstBlock, *shape.strategy->cleanup);
  measureAndOrder(firstBlock, shape);
}

void LayerPlanner::placeLines(const TaggedLines& lines, Stage stage, GridPoint shift) {
  for (std::uint32_t index = 0; index < lines.paths.size(); ++index) {
    if (lines.blocks[index].stage != stage) continue;
    const Path path = lines.paths[index];
    Block& block = plan_.blocks.emplace_back(lines.blocks[index]);
    block.first = size32(plan_.points);
    block.count = size32(path);
    plan_.points.resize(plan_.points.size() + path.size());
    placePoints(path, shift, &plan_.points[block.first]);
  }
}

void LayerPlanner::placeRuns(const Fill& fill) {
  for (; nextRun_ < task_.runs.size() && task_.runs[nextRun_].field == nextField_; ++nextRun_) {
    const kernels::Run& run = task_.runs[nextRun_];
    Block& block = plan_.blocks.emplace_back(fill.block);
    block.first = run.first;
    block.count = run.count;
    block.islandI = run.i;
    block.islandJ = run.j;
    if (fill.hatch->strictLineOrder && fill.lines) {
      sortByLine(std::span(plan_.points).subspan(run.first, run.count), fill.lines->linesOf(run.i, run.j),
                 fill.hatch->space);
    }
  }
  ++nextField_;
}

void LayerPlanner::measureAndOrder(std::size_t firstBlock, const Shape& shape) {
  const std::span<Block> blocks = std::span(plan_.blocks).subspan(firstBlock);
  {
    const StageTimer timer(ProfileStage::kTime);
    const Motion motion(build_.job().machine);
    for (Block& block : blocks) motion.measure(block, plan_.pointsOf(block), build_.header().styles[block.style].beam);
  }
  auto next = blocks.begin();
  for (const Fill& fill : shape.fills) {
    const auto belongs = [&](const Block& block) {
      return block.kind == BlockKind::kHatch && block.style == fill.block.style;
    };
    const auto first = std::find_if(next, blocks.end(), belongs);
    if (first == blocks.end()) continue;
    next = std::find_if_not(first, blocks.end(), belongs);
    orderIslands({first, next}, build_.header(), plan_, *fill.hatch);
  }
}

/// Stores the points in the order of the blocks, without those that cutting and cleaning left unused.
void LayerPlanner::packPoints() {
  std::uint32_t total = 0;
  bool packed = true;
  for (const Block& block : plan_.blocks) {
    packed = packed && block.first == total;
    total += block.count;
  }
  if (packed) return plan_.points.resize(total);
  Buffer<PlatePoint>& spare = task_.points;
  spare.clear();
  resizeRoomily(spare, total);
  total = 0;
  for (Block& block : plan_.blocks) {
    // The processor's own prefetching takes over in a long block.
    constexpr std::uint32_t kShortBlock = 128;
    constexpr std::size_t kBytesAhead = 2048;
    for (std::uint32_t i = 0; i < std::min(block.count, kShortBlock); i += kCacheLine / sizeof(PlatePoint)) {
      prefetchAhead(&plan_.points[block.first + i], kBytesAhead);
      prefetchAhead(&spare[total + i], kBytesAhead);
    }
    std::copy_n(&plan_.points[block.first], block.count, &spare[total]);
    block.first = std::exchange(total, total + block.count);
  }
  plan_.points.swap(spare);
}

void LayerPlanner::addUp() {
  Tally sums;
  for (const Block& block : plan_.blocks) {
    const Beam& beam = build_.header().styles[block.style].beam;
    sums.add(Count::kVectors, block.vectors());
    sums.add(Count::kMarkLength, block.markLength);
    sums.add(Count::kJumpLength, block.jumpLength);
    sums.add(Count::kEnergy, beam.power * block.markLength / beam.scanSpeed);
  }
  plan_.tally.add(sums);
}

}  // namespace burin
