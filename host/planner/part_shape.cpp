#include "host/planner/part_shape.hpp"

#include "host/error.hpp"
#include "host/geometry/overlay.hpp"
#include "host/geometry/segments.hpp"
#include "host/limits.hpp"
#include "host/parts/rotation.hpp"
#include "host/run_state.hpp"
#include "host/strategy/cleanup.hpp"
#include "host/strategy/contours.hpp"
#include "host/strategy/curves.hpp"
#include "host/strategy/mending.hpp"
#include "host/strategy/rim_cover.hpp"

namespace burin {
namespace {

/// A thin wall takes the beam of its region. The core's is thin_wall's, which small and large pieces keep if it is set.
Ground groundOf(const StrategyStyles& styles, const LayerStrategy& strategy, const Territory& territory) {
  const Exposure& exposure = *territory.exposure;
  Ground ground{territory.area,
                spacingOf(exposure),
                blockFor(BlockKind::kPolyline, territory.region, Stage::kFill, territory.rowsIn(styles).fill),
                {},
                {}};
  ground.thinWall = ground.fill;
  if (ground.spacing.contoured) ground.contourStyle = territory.rowsIn(styles).contour;
  const bool sized = territory.region == Region::kSmall || territory.region == Region::kLarge;
  if (strategy.thinWall.enabled &&
      (territory.region == Region::kCore || (sized && strategy.thinWall.beam != strategy.beam)))
    ground.thinWall = blockFor(BlockKind::kPolyline, Region::kThinWall, Stage::kFill, styles.thinWall);
  return ground;
}

/// The solid less the regions that have no fill.
Area areaToCover(const Area& solid, std::span<const Territory> territories, std::span<const Ground> grounds) {
  if (std::ranges::all_of(grounds, [](const Ground& ground) { return ground.spacing.filled; })) return solid;
  const std::vector<Area> shares = divideAmong(territories, solid, 0).areas;
  Area unfilled;
  for (std::size_t i = 0; i < shares.size(); ++i) {
    if (!grounds[i].spacing.filled) unfilled.addClusters(shares[i]);
  }
  return subtract(solid.view(), offsetInwards(unfilled, -kArcTolerance).view());
}

void addGapLines(const PartShape& shape, std::size_t copy, GridPoint shift, std::size_t firstBlock,
                 const TaggedLines& lines, LayerPlan& layer) {
  std::vector<Block> blocks = lines.blocks;
  for (std::uint32_t index = 0; index < blocks.size(); ++index) {
    Block& block = blocks[index];
    block.part = shape.entry->partRow(shape.part, copy);
    block.laser = static_cast<std::uint8_t>(shape.entry->settings->laser);
    block.first = size32(layer.points);
    block.count = size32(lines.paths[index]);
    for (const GridPoint point : lines.paths[index]) {
      layer.points.push_back(toPlate(point, shift));
      layer.extent.add(vecOf(toPlate(point, shape.entry->copies[copy])));
    }
  }
  const auto contours = std::ranges::find(layer.blocks.begin() + static_cast<std::ptrdiff_t>(firstBlock),
                                          layer.blocks.end(), Stage::kPostContour, &Block::stage);
  layer.blocks.insert(contours, blocks.begin(), blocks.end());
}

/// Only the marks count that melt as deep as the core's.
Leftovers mendThickCore(const PartShape& shape, std::span<const Capsule> doubts, double slack, const LayerPlan& layer,
                        std::size_t firstBlock, GridPoint shift) {
  const std::span<const Ground> core = std::span(shape.grounds).last(1);
  std::vector<Block> blocks;
  std::ranges::copy_if(
      std::span(layer.blocks).subspan(firstBlock), std::back_inserter(blocks), [&](const Block& block) {
        return block.style == core[0].fill.style || (shape.contoursMeltDeep && block.style == core[0].contourStyle);
      });
  Mender mender(shape.thickToCover, core, doubts, slack);
  mender.add(layer, blocks, shift);
  Leftovers leftovers(core, true);
  mender.mend(0, leftovers);
  return leftovers;
}

}  // namespace

void ShapeMaker::make(const LevelWindow& window, const Outline& outline, const CopyGroup& group, double gasDirection,
                      PartShape& shape) {
  const int layer = window.at(0)->height().layer;
  const int own = window.at(0)->height().ownLayer;
  const LayerStrategy& strategy = group.strategy->at(layer);
  const bool support = window.entry->support();
  const int every = window.entry->finished() ? 1 : everyOf(strategy, support);
  const auto frameOf = [&](int number) {
    return LineFrame{number, group.rotationAt(layer, number), gasDirection, strategy.restrictionAngle};
  };
  shape.entry = window.entry;
  shape.group = &group;
  shape.strategy = &strategy;
  shape.part = outline.part;
  shape.styles = window.entry->finished() ? nullptr : &group.stylesAt(layer);
  thickFrame_ = frameOf(thickLayerOf(own, every));
  shape.frame = support && own % every == 0 ? thickFrame_ : frameOf(own);
  shape.lines.clear();
  shape.fills.clear();
  shape.box = {};
  shape.tally = outline.tally;
  shape.findings.clear();
  shape.grounds.clear();
  shape.toCover.clear();
  shape.thickToCover.clear();
  shape.doubts.clear();
  shape.leftOut.clear();
  std::vector<Territory> territories = findTerritories(window, outline, strategy);
  shape.anchored = !window.entry->finished() && std::ranges::all_of(territories, [](const Territory& territory) {
    return territory.exposure->hatch.anchor == Anchor::kPart;
  });
  thick_ = !support && every > 1 && !outline.solid.empty() ? thickCoreOf(window, outline.part, group) : ThickCore{};
  const std::optional<Outline> ends = support && every > 1 ? endsOfSupport(window, outline, group) : std::nullopt;
  const Outline& scanned = ends ? *ends : outline;
  if (!scanned.solid.empty()) addSolid(scanned.solid, territories, shape);
  addInputLines(scanned, support ? territories.back() : Territory{Region::kCore, &strategy, {}}, shape);
  shape.box.add(boxOf(shape.lines.paths.points));
  const auto copies = static_cast<double>(group.size());
  expectedVectors_ += static_cast<double>(shape.lines.paths.points.size()) * copies;
  if (expectedVectors_ > limits::kVectorsPerLayer) {
    throw InputError("its contours and lines have more than {:.0f} vectors, which is the limit",
                     limits::kVectorsPerLayer);
  }
}

void ShapeMaker::addSolid(const Area& solid, std::span<Territory> territories, PartShape& shape) {
  const StageTimer timer(ProfileStage::kOrder);
  const LayerStrategy& strategy = *shape.strategy;
  rim_.start(solid, territories, gridLength(strategy.sliverWidth));
  // The core's own beam is for its thick layers alone, and for the gaps in those.
  std::optional<StrategyStyles> thin;
  if (strategy.every > 1 && !shape.entry->support())
    thin.emplace(*shape.styles).regions.at({}).fill = shape.styles->thinCore;
  const StrategyStyles& ofLines = thin ? *thin : *shape.styles;
  bool oneHatch = true;
  for (const Territory& territory : territories) {
    shape.grounds.push_back(groundOf(thick_.isDue() ? *shape.styles : ofLines, strategy, territory));
    oneHatch = oneHatch && (&territory == &territories.back() ||
                            sameLines(territory.exposure->hatch, territories.back().exposure->hatch));
  }
  RimCover cover(solid, shape.grounds, oneHatch, rim_);
  rim_.insets().computeForeseen(shape.tally);
  const bool scanned = strategy.thinWall.enabled;
  Leftovers leftovers(shape.grounds, scanned);
  addContours(ofLines, shape.frame.layer, territories, Stage::kPreContour, rim_, leftovers.cutter(), shape.lines);
  addFills(territories, shape, leftovers);
  cover.addLines(leftovers);
  (scanned ? shape.lines : shape.leftOut).add(leftovers.lines);
  shape.tally.add(scanned ? Count::kThinWallArea : Count::kThinArea, leftovers.thinArea);
  shape.findings = std::move(leftovers.findings);
  addContours(ofLines, shape.frame.layer, territories, Stage::kPostContour, rim_, leftovers.cutter(), shape.lines);
  if (std::ranges::none_of(shape.grounds, [](const Ground& ground) { return ground.spacing.filled; })) return;

  const StageTimer searchTimer(ProfileStage::kThinWalls);
  cover.addHatchDoubts(shape.doubts);
  if (shape.doubts.empty() && leftovers.doubts.empty() && !strategy.cleanup) return;
  shape.toCover = areaToCover(solid, territories, shape.grounds);
  if (thick_.waits()) shape.toCover = subtract(shape.toCover.view(), thick_.area->view());
  if (thick_.isDue() && scanned && shape.grounds.back().spacing.filled) shape.thickToCover = *thick_.area;
  shape.contoursMeltDeep = thick_.sameContours;
  shape.mendingInset = firstInset(rim_.holders().back().exposure->contour);
  if (leftovers.doubts.empty()) return;
  // Most of these the lines settle, once for all copies.
  Mender mender(shape.toCover, shape.grounds, leftovers.doubts, 0);
  mender.add(shape.lines);
  mender.add(shape.leftOut);
  std::ranges::copy(mender.remainingDoubts(), std::back_inserter(shape.doubts));
}

void ShapeMaker::addFills(std::span<const Territory> territories, PartShape& shape, Leftovers& leftovers) {
  const Area& whole = rim_.hatchArea();
  if (territories.size() == 1) return addRegion(territories[0], shape.grounds[0], whole, shape, leftovers);
  auto [shares, borders, neighbours] = divideAmong(territories, whole, gridLength(shape.strategy->sliverWidth));
  const double borderDoubt = reachOfFills(shape.grounds);
  for (std::uint32_t border = 0; border < borders.size(); ++border) {
    const auto [own, other] = neighbours[border];
    if (other == Shares::kLater || !sameLines(territories[own].exposure->hatch, territories[other].exposure->hatch))
      addDoubts(borders[border].front(), borders[border].subspan(1), borderDoubt, shape.doubts);
  }
  for (std::size_t i = 0; i < shares.size(); ++i) {
    // Both sides of a border grow by half of the overlap.
    const double growth = gridLength(shape.strategy->regionOverlap) / 2;
    if (growth > 0) shares[i] = intersect(offsetInwards(shares[i], -growth).view(), whole.view());
    addRegion(territories[i], shape.grounds[i], shares[i], shape, leftovers);
  }
}

void ShapeMaker::addRegion(const Territory& territory, const Ground& ground, const Area& area, PartShape& shape,
                           Leftovers& leftovers) {
  const HatchSettings& hatch = territory.exposure->hatch;
  if (territory.region == Region::kCore && thick_.area != nullptr && hatch.pattern != Pattern::kNone)
    return addLayeredCore(ground, area, shape, leftovers);
  addFill({&hatch, ground.fill, shape.frame, {}, {}}, ground, area, shape, leftovers);
}

void ShapeMaker::addLayeredCore(const Ground& ground, const Area& area, PartShape& shape, Leftovers& leftovers) {
  const CoreShares shares = divideCore(area, thick_, *shape.strategy);
  // The two are hatched on other lines, if on the same layer at all.
  addDoubts(thick_.area->view(), reachOfFills(shape.grounds) + ground.spacing.step, shape.doubts);
  Fill fill{&shape.strategy->hatch, ground.fill, thickFrame_, {}, {}};
  addFill(fill, ground, shares.thick, shape, leftovers);
  fill.block.style = shape.styles->thinCore;
  fill.frame = shape.frame;
  addFill(fill, ground, shares.thin, shape, leftovers);
}

void ShapeMaker::addFill(Fill fill, const Ground& ground, const Area& area, PartShape& shape, Leftovers& leftovers) {
  const HatchSettings& hatch = *fill.hatch;
  if (area.empty()) return;
  if (hatch.pattern == Pattern::kNone)
    return addFinding(leftovers.findings,
                      {Oddity::kAreaLeft, 0, 0, 1, area.loops.points[0], static_cast<float>(areaInMm2(area.view()))});
  const auto copies = static_cast<double>(shape.group->size());
  expectedVectors_ += copies * estimateVectors(area, hatch);
  if (expectedVectors_ > limits::kVectorsPerLayer) {
    throw InputError(
        "{} would take about {:.3g} vectors, and the limit is {:.0f}: check hatch.space, the island size and the "
        "part's units",
        shape.entry->source->info().path, expectedVectors_, limits::kVectorsPerLayer);
  }
  const Box box = boxOf(area.loops.points);
  shape.box.add(box);
  // A restriction may turn every other island of a chessboard, which slants its seams.
  const bool slanted =
      hatch.pattern == Pattern::kChess &&
      Restriction{fill.frame.gasDirection, fill.frame.restrictionAngle, 90}.forbids(fill.frame.rotation);
  if (!ground.spacing.soundInside || slanted)
    shape.doubts.push_back(
        {vecOf(box.centre()), vecOf(box.centre()), static_cast<double>(std::max(box.width(), box.height()))});
  if (isStraight(hatch.pattern)) {
    fill.block.kind = BlockKind::kHatch;
    fill.lines.emplace(area, hatch, fill.frame, task_);
  } else if (hatch.pattern == Pattern::kHilbert) {
    fill.area = area;
  } else {
    return addRings(area, hatch.pattern == Pattern::kSpiral, ground.spacing, fill.block, shape.lines, leftovers);
  }
  shape.fills.push_back(std::move(fill));
}

void ShapeMaker::addInputLines(const Outline& outline, const Territory& territory, PartShape& shape) {
  for (std::uint32_t index = 0; index < outline.lines.size(); ++index) {
    const Path path = outline.lines[index];
    const PathTag tag = outline.tags[index];
    BlockKind kind = tag.role == PathRole::kStrokes ? BlockKind::kStrokes : BlockKind::kPolyline;
    if (isLoop(tag.role) && path.front() == path.back()) kind = BlockKind::kContour;
    const bool finished = shape.entry->finished();
    Block block = blockFor(kind, territory.region, Stage::kFill,
                           finished ? shape.group->sourceStyles[tag.style] : territory.rowsIn(*shape.styles).fill);
    // The lines of the input are on every layer.
    if (!finished && territory.region == Region::kCore && shape.strategy->every > 1)
      block.style = shape.styles->thinCore;
    if (finished && shape.entry->source->info().lasers > 1) block.laser = static_cast<std::uint8_t>(tag.laser);
    block.part = tag.part;
    append(shape.lines.paths.points, path);
    shape.lines.endLine(block);
  }
}

void finishCopy(const PartShape& shape, std::size_t copy, GridPoint shift, std::size_t firstBlock, LayerPlan& layer) {
  const std::optional<Cleanup>& cleanup = shape.strategy->cleanup;
  const std::vector<Vec> dropped = cleanup ? cleanUp(layer, firstBlock, *cleanup) : std::vector<Vec>{};
  Findings findings = shape.findings;
  if (!shape.toCover.empty() && (!shape.doubts.empty() || !dropped.empty())) {
    const StageTimer timer(ProfileStage::kThinWalls);
    const double slack = cleanup ? gridLength(cleanup->tolerance) : 0;
    double reach = 0;
    for (const Ground& ground : shape.grounds)
      reach = std::max(reach, ground.spacing.filled ? ground.spacing.reach + slack : 0);
    std::vector<Capsule> doubts = shape.doubts;
    for (std::size_t i = 0; i < dropped.size(); i += 2)
      doubts.push_back({dropped[i] * kGridPerMm - vecOf(shift), dropped[i + 1] * kGridPerMm - vecOf(shift), reach});
    if (!shape.thickToCover.empty()) {
      const Leftovers thick = mendThickCore(shape, doubts, slack, layer, firstBlock, shift);
      addGapLines(shape, copy, shift, firstBlock, thick.lines, layer);
      for (const Finding& found : thick.findings) addFinding(findings, found);
    }
    Mender mender(shape.toCover, shape.grounds, doubts, slack);
    mender.add(layer, std::span(layer.blocks).subspan(firstBlock), shift);
    mender.add(shape.leftOut);
    Leftovers leftovers(shape.grounds, shape.strategy->thinWall.enabled);
    mender.mend(shape.mendingInset, leftovers);
    if (shape.strategy->thinWall.enabled) addGapLines(shape, copy, shift, firstBlock, leftovers.lines, layer);
    for (const Finding& found : leftovers.findings) addFinding(findings, found);
  }
  for (Finding found : findings) {
    found.part = shape.entry->partRow(shape.part, copy);
    found.place = shifted(found.place, shape.entry->copies[copy]);
    layer.findings.push_back(found);
  }
}

}  // namespace burin
