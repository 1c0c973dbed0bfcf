#include "host/strategy/thick_layers.hpp"

#include "host/geometry/line_clip.hpp"
#include "host/geometry/overlay.hpp"
#include "host/geometry/segments.hpp"
#include "host/run_state.hpp"
#include "host/strategy/rim.hpp"
#include "host/strategy/stack.hpp"

namespace burin {
namespace {

/// A support that leans or tapers goes on where the later layers come this near (0.1 mm).
constexpr double kSupportDrift = 0.1 * kGridPerMm;

/// Slivers between thick and thin core go to their neighbours only up to this width: a wider one would be melted on
/// the wrong layers.
constexpr double kWidestCoreSliver = 0.05;

/// Whether the part has the levels from one offset to another, with no override starting or ending among them.
bool haveOneStrategy(const LevelWindow& window, const CopyGroup& group, int first, int last) {
  const std::size_t variant = group.strategy->variantAt(window.at(0)->height().layer);
  for (int offset = first; offset <= last; ++offset) {
    const Level* level = window.at(offset);
    if (level == nullptr || group.strategy->variantAt(level->height().layer) != variant) return false;
  }
  return true;
}

/// Just as the planner finds it for that layer.
Area hatchedAsCore(LevelWindow window, int offset, std::uint32_t part, const CopyGroup& group) {
  window.centre += offset;
  const Outline* outline = Stack(window, part).outline(0);
  if (outline == nullptr || outline->solid.empty()) return {};
  const LayerStrategy& strategy = group.strategy->at(window.at(0)->height().layer);
  std::vector<Territory> territories = findTerritories(window, *outline, strategy);
  if (territories.back().region != Region::kCore || strategy.hatch.pattern == Pattern::kNone) return {};
  Rim rim;
  rim.start(outline->solid, territories, gridLength(strategy.sliverWidth));
  if (territories.size() == 1) return rim.hatchArea();
  return std::move(divideAmong(territories, rim.hatchArea(), gridLength(strategy.sliverWidth)).areas.back());
}

Area commonPartOf(Area area, const Area& other) {
  if (area.loops.starts == other.loops.starts && area.loops.points == other.loops.points) return area;
  return intersect(area.view(), other.view());
}

Area findThickCore(const Stack& stack, const CopyGroup& group, int first, int last) {
  const LevelWindow& window = stack.window();
  Area core = hatchedAsCore(window, last, stack.part(), group);
  for (int offset = first; offset < last && !core.empty(); ++offset)
    core = commonPartOf(std::move(core), hatchedAsCore(window, offset, stack.part(), group));
  const Height& lowest = window.at(first)->height();
  const bool onPlate = lowest.layer <= window.entry->layerStep || lowest.bottom() <= kSameHeight;
  if (core.empty() || stack.sameSolids(first - 1, first) || (onPlate && stack.solid(first - 1).empty())) return core;
  return intersect(core.view(), stack.solid(first - 1).view());
}

/// All that is near a support's solid or lines.
Area surroundingsOf(const Outline& outline) {
  Paths lines;
  for (std::uint32_t index = 0; index < outline.lines.size(); ++index) {
    const Path line = outline.lines[index];
    const std::size_t step = outline.tags[index].role == PathRole::kStrokes ? 2 : line.size();
    for (std::size_t first = 0; first < line.size(); first += step) lines.add(line.subspan(first, step));
  }
  constexpr double kCoarseArcs = kSupportDrift / 20;
  Area solid = offsetInwards(outline.solid, -kSupportDrift, kCoarseArcs);
  return lines.empty() ? solid : unite(solid.view(), widened(lines, kSupportDrift, kCoarseArcs).view());
}

void addLinesOutside(const Outline& outline, const Area& area, Outline& out) {
  LineClipper clipper(area.view());
  for (std::uint32_t index = 0; index < outline.lines.size(); ++index) {
    const PathTag tag = outline.tags[index];
    const bool strokes = tag.role == PathRole::kStrokes;
    const auto endLine = [&] {
      if (out.lines.pending().empty()) return;
      out.lines.endPath();
      out.tags.push_back(tag);
    };
    const auto follow = [&](GridPoint from, GridPoint to, bool inside) {
      if (inside && !strokes) endLine();
      if (inside) return;
      if (strokes || out.lines.pending().empty()) out.lines.points.push_back(from);
      out.lines.points.push_back(to);
    };
    forEachSegment(outline.lines[index], strokes, [&](Segment segment) {
      if (segment.from == segment.to) return follow(segment.from, segment.to, clipper.contains(segment.from));
      clipper.split(segment, follow);
    });
    endLine();
  }
}

}  // namespace

ThickCore thickCoreOf(const LevelWindow& window, std::uint32_t part, const CopyGroup& group) {
  const Height& height = window.at(0)->height();
  const int every = group.strategy->at(height.layer).every;
  const int last = thickLayerOf(height.ownLayer, every) * every - height.ownLayer;
  const int first = last - every + 1;
  if (window.entry->isLabel || !haveOneStrategy(window, group, first, last)) return {};
  const Area& area = window.at(last)->thickCore(part, group).get([&] {
    return findThickCore(Stack(window, part), group, first, last);
  });
  bool sameContours = true;
  for (int offset = first; offset < last; ++offset)
    sameContours = sameContours && Stack(window, part).sameSolids(offset, last);
  return {area.empty() ? nullptr : &area, last == 0, sameContours};
}

CoreShares divideCore(const Area& core, const ThickCore& thick, const LayerStrategy& strategy) {
  const StageTimer timer(ProfileStage::kRegions);
  if (core.loops.starts == thick.area->loops.starts && core.loops.points == thick.area->loops.points)
    return {thick.isDue() ? core : Area{}, {}};
  // Lines that run along the border may lie a whole space within it, so the thick ones go half a space further.
  const double growth = thick.isDue() ? gridLength(strategy.hatch.space) / 2 : 0;
  const Area claim = offsetInwards(*thick.area, -std::max(std::min(growth, kGridPerMm), kSeal));
  std::vector<Area> areas = divide(core.view(), std::array{Claim{claim.view(), true}},
                                   gridLength(std::min(strategy.sliverWidth, kWidestCoreSliver)))
                                .areas;
  const double overlap = gridLength(strategy.regionOverlap) / 2;
  for (Area& area : areas) {
    if (overlap > 0) area = intersect(offsetInwards(area, -overlap).view(), core.view());
  }
  return {thick.isDue() ? std::move(areas[0]) : Area{}, std::move(areas[1])};
}

std::optional<Outline> endsOfSupport(const LevelWindow& window, const Outline& outline, const CopyGroup& group) {
  const Height& height = window.at(0)->height();
  const int every = everyOf(group.strategy->at(height.layer), true);
  const int last = thickLayerOf(height.ownLayer, every) * every - height.ownLayer;
  if (last == 0 || !haveOneStrategy(window, group, 1, last)) return std::nullopt;
  const StageTimer timer(ProfileStage::kRegions);
  const Stack stack(window, outline.part);
  std::optional<Area> goesOn;
  for (int offset = 1; offset <= last; ++offset) {
    const Outline* later = stack.outline(offset);
    if (later == nullptr) return std::nullopt;
    if (stack.sameSolids(0, offset) && later->lines.starts == outline.lines.starts &&
        later->lines.points == outline.lines.points && later->tags == outline.tags)
      continue;
    goesOn = goesOn ? commonPartOf(std::move(*goesOn), surroundingsOf(*later)) : surroundingsOf(*later);
  }
  Outline ends;
  if (!goesOn) return ends;
  ends.solid = subtract(outline.solid.view(), goesOn->view());
  addLinesOutside(outline, *goesOn, ends);
  return ends;
}

}  // namespace burin
