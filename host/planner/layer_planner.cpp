#include "host/planner/layer_planner.hpp"

#include <cassert>
#include <numeric>

#include "host/error.hpp"
#include "host/lasers/islands.hpp"
#include "host/lasers/reach.hpp"
#include "host/lasers/sharing.hpp"
#include "host/motion/known_measures.hpp"
#include "host/parts/inspection.hpp"
#include "host/run_state.hpp"
#include "host/strategy/curves.hpp"
#include "host/strategy/island_order.hpp"
#include "kernels/parallel.hpp"
#include "kernels/vectorised.hpp"

namespace burin {
namespace {

/// Below this, timing one layer on several threads costs more than it saves.
constexpr std::size_t kTimedPointsPerShare = 250000;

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
  timedStyles_.clear();
  task_.points.swap(plan_.points);
  shapeCount_ = 0;
  nextField_ = 0;
  maker_.startLayer();
  for (const LevelWindow& window : windows) {
    for (const Outline& outline : window.at(0)->outlines()) {
      for (const CopyGroup& group : window.entry->groups) {
        if (shapeCount_ == shapes_.size()) shapes_.emplace_back();
        PartShape& shape = shapes_[shapeCount_++];
        maker_.make(window, outline, group, build_.job().machine.gasDirection, shape);
        plan_.tally.add(shape.tally, static_cast<double>(group.size()));
        addFields(shape);
      }
    }
  }
  plan_.findings = findingsIn(windows);
  if (nextField_ > kernels::kMaxFields)
    throw InputError("its parts have more than {} regions, which is the limit", kernels::kMaxFields);
}

void LayerPlanner::addFields(const PartShape& shape) {
  for (std::size_t copy = shape.group->firstCopy; copy < shape.group->endCopy; ++copy) {
    for (const Fill& fill : shape.fills) {
      if (fill.lines)
        fill.lines->addField(nextField_++, fill.hatchedAt(shape.entry->copies[copy]), timingFor(shape, fill), task_);
    }
  }
}

std::uint32_t LayerPlanner::timingFor(const PartShape& shape, const Fill& fill) {
  // These move the points once they are back.
  if (shape.strategy->cleanup || fill.hatch->strictLineOrder || fill.hatch->anchor == Anchor::kPart ||
      fill.hatch->islandOrder == IslandOrder::kAgainstGas)
    return kernels::kUntimed;
  const auto [known, isNew] = timedStyles_.try_emplace(fill.block.style, size32(task_.timings));
  if (isNew)
    task_.timings.push_back(Motion(build_.job().machine).timingOfPairs(build_.header().styles[fill.block.style].beam));
  return known->second;
}

void LayerPlanner::finish(bool sinkGathersPoints) {
  plan_.points.swap(task_.points);
  plan_.tally.add(Count::kShortVectors, task_.shortVectors);
  nextField_ = 0;
  nextRun_ = 0;
  for (std::size_t index = 0; index < shapeCount_; ++index) {
    const PartShape& shape = shapes_[index];
    for (std::size_t copy = shape.group->firstCopy; copy < shape.group->endCopy; ++copy) placeCopy(shape, copy);
  }
  assert(nextRun_ == task_.runs.size() && "every run of the back end has become a block");
  {
    const StageTimer timer(ProfileStage::kLasers);
    shareAmongLasers(build_.header(), build_.adjacentTimes(), task_.measures, plan_);
  }
  const StageTimer timer(ProfileStage::kOrder);
  // Any thread can pack, but only one writes a file at a time. So it gathers only what the CPU has not touched.
  if (!sinkGathersPoints || !isPinned(plan_.points)) packPoints();
  addUp();
}

void LayerPlanner::placeCopy(const PartShape& shape, std::size_t copy) {
  const StageTimer timer(ProfileStage::kOrder);
  const GridPoint place = shape.entry->copies[copy];
  // Cleaning, mending and ordering all go by rounded points. They choose alike for all copies only at one place.
  const GridPoint shift = shape.anchored ? GridPoint{0, 0} : place;
  const std::size_t firstBlock = plan_.blocks.size();
  if (!shape.box.empty()) plan_.extent.add(onPlate(shape.box, place));
  placeLines(shape.lines, Stage::kPreContour, shift);
  for (std::size_t index = 0; index < shape.fills.size(); ++index) {
    const Fill& fill = shape.fills[index];
    const Block island = asIslandOf(fill.block, index);
    if (fill.lines) {
      placeRuns(fill, island, fill.hatch->anchor == Anchor::kPart ? shift : GridPoint{0, 0});
      continue;
    }
    TaggedLines curves;
    addHilbertCurves(fill.area, fill.hatchedAt(place), *fill.hatch, tilingOf(*fill.hatch, fill.frame.layer),
                     directionOf(fill.frame.curveRotation()), island, curves);
    placeLines(curves, Stage::kFill, shift);
  }
  placeLines(shape.lines, Stage::kFill, shift);
  placeLines(shape.lines, Stage::kPostContour, shift);
  for (Block& block : std::span(plan_.blocks).subspan(firstBlock)) {
    block.part = shape.entry->partRow(shape.part + block.part, copy);
    if (shape.entry->settings->laser != 0) block.laser = static_cast<std::uint8_t>(shape.entry->settings->laser);
  }
  finishCopy(shape, copy, shift, firstBlock, plan_);
  const std::span<Block> blocks = std::span(plan_.blocks).subspan(firstBlock);
  double energy = measure(blocks);
  order(blocks, shape);
  if (shift != place) {
    moveBlocks(blocks, place);
    energy = measure(blocks);
  }
  plan_.tally.add(Count::kEnergy, energy);
}

void LayerPlanner::moveBlocks(std::span<const Block> blocks, GridPoint shift) {
  const Vec by = vecOf(shift) * kMmPerGrid;
  for (const Block& block : blocks) {
    const std::span<PlatePoint> points = std::span(plan_.points).subspan(block.first, block.count);
    for (PlatePoint& point : points) point = toPlate(vecOf(point) + by);
    plan_.extent.add(boundsOf(points));
  }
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

void LayerPlanner::placeRuns(const Fill& fill, const Block& island, GridPoint move) {
  for (; nextRun_ < task_.runs.size() && task_.runs[nextRun_].field == nextField_; ++nextRun_) {
    const kernels::Run& run = task_.runs[nextRun_];
    assert(run.count % 2 == 0 && run.first + run.count <= plan_.points.size());
    Block& block = plan_.blocks.emplace_back(island);
    block.first = run.first;
    block.count = run.count;
    block.islandI = run.i;
    block.islandJ = run.j;
    if (fill.hatch->strictLineOrder && fill.lines) {
      sortByLine(std::span(plan_.points).subspan(run.first, run.count), fill.lines->linesOf(run.i, run.j),
                 fill.hatch->space);
    }
    if (fill.hatch->islandOrder == IslandOrder::kAgainstGas)
      turnUpwind(std::span(plan_.points).subspan(run.first, run.count), build_.job().machine.gasDirection);
    if (move != GridPoint{0, 0}) moveBlocks({&block, 1}, move);
  }
  ++nextField_;
}

double LayerPlanner::measure(std::span<Block> blocks) {
  const StageTimer timer(ProfileStage::kTime);
  const Motion motion(build_.job().machine);
  energies_.resize(blocks.size());
  const auto measureShare = [&](std::size_t share, std::size_t shares) {
    double* energy = shareOf(std::span(energies_), share, shares).data();
    KnownMeasures known(task_.measures);
    std::optional<std::uint32_t> timedStyle;
    kernels::Timing timing{};
    for (Block& block : shareOf(blocks, share, shares)) {
      const Beam& beam = build_.header().styles[block.style].beam;
      const std::span<const PlatePoint> points = plan_.pointsOf(block);
      if (!isPairs(block.kind)) {
        *energy++ = motion.measure(block, points, beam);
      } else if (const kernels::RunMeasure* const measure = known.of(block)) {
        *energy++ = motion.measurePairs(block, points, beam, measure->sums);
      } else {
        if (std::exchange(timedStyle, block.style) != block.style) timing = motion.timingOfPairs(beam);
        *energy++ = motion.measurePairs(block, points, beam, kernels::measureMoves(points, timing));
      }
    }
  };
  std::size_t points = 0;
  for (const Block& block : blocks) points += block.count;
  if (const std::size_t shares = sharesFor(points, kTimedPointsPerShare); shares > 1) {
    parallelFor(shares, [&](std::size_t share) { measureShare(share, shares); });
  } else {
    measureShare(0, 1);
  }
  return std::accumulate(energies_.begin(), energies_.end(), 0.0);
}

void LayerPlanner::order(std::span<Block> blocks, const PartShape& shape) {
  auto next = blocks.begin();
  for (std::size_t fill = 0; fill < shape.fills.size(); ++fill) {
    const auto belongs = [&](const Block& block) { return isIslandOf(block, fill); };
    const auto first = std::find_if(next, blocks.end(), belongs);
    if (first == blocks.end()) continue;
    next = std::find_if_not(first, blocks.end(), belongs);
    orderIslands({first, next}, build_.header(), plan_, *shape.fills[fill].hatch, shape.fills[fill].frame.layer);
  }
}

/// Stores the points in the order of the blocks, without those that cutting and cleaning left unused.
void LayerPlanner::packPoints() {
  if (isPacked(plan_)) return;
  PinnableBuffer<PlatePoint>& spare = task_.points;
  spare.clear();
  resizeRoomily(spare, plan_.pointCount());
  std::uint32_t total = 0;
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
    sums.add(Count::kVectors, block.vectors());
    sums.add(Count::kMarkLength, block.markLength);
    sums.add(Count::kJumpLength, block.jumpLength);
  }
  plan_.tally.add(sums);
}

}  // namespace burin
