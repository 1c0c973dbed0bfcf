#include "host/heat/track_widths.hpp"

#include <map>

#include "host/parts/build.hpp"

namespace burin {
namespace {

/// The contours share the band between the edge and the hatch area. 0 if the hatch area takes it all.
double contourTrackWidth(const Exposure& exposure) {
  const ContourSettings& contour = exposure.contour;
  const double depth =
      std::max({0.0, (contour.preCount - 1) * contour.preOffset, (contour.postCount - 1) * contour.postOffset});
  const double overlap = exposure.hatch.pattern == Pattern::kNone ? 0 : exposure.hatch.contourOverlap;
  return std::max(depth + contour.beam.diameter - overlap, 0.0) / std::max(contour.preCount + contour.postCount, 1);
}

/// 0 for lines that are not of the pattern.
double fillTrackWidth(const HatchSettings& hatch, BlockKind kind) {
  if (kind == BlockKind::kStrokes) return 0;
  if (hatch.pattern == Pattern::kHilbert) return (hatch.islandLength + hatch.islandWidth) / (2 << hatch.hilbertOrder);
  const bool rings = hatch.pattern == Pattern::kConcentric || hatch.pattern == Pattern::kSpiral;
  return rings || kind == BlockKind::kHatch ? hatch.space : 0;
}

double plannedTrackWidth(const LayerStrategy& strategy, const std::string& style, const Block& block) {
  if (style == kThinCore.name()) return fillTrackWidth(strategy.hatch, block.kind);
  double width = 0;
  forEachExposure(strategy, block.region == Region::kSupport, [&](const Exposure& exposure, const ExposureId& id) {
    const std::string name = id.name();
    if (style == name) width = fillTrackWidth(exposure.hatch, block.kind);
    // A sliver of solid keeps the contour's heat in the sheet.
    if (style == name + " contour") width = std::max(contourTrackWidth(exposure), exposure.hatch.space / 100);
  });
  return width;
}

/// The usual step between successive parallel strokes; 0 if they do not look like a hatch.
double spaceOfStrokes(std::span<const PlatePoint> points) {
  constexpr double kWidestSpace = 0.5;
  std::vector<double> steps;
  for (std::size_t i = 0; i + 3 < points.size(); i += 2) {
    const Vec own = vecOf(points[i + 1]) - vecOf(points[i]);
    const Vec next = vecOf(points[i + 3]) - vecOf(points[i + 2]);
    if (std::abs(cross(own, next)) >= 0.02 * lengthOf(own) * lengthOf(next)) continue;
    const double step = std::abs(cross(own, vecOf(points[i + 2]) - vecOf(points[i + 1]))) / lengthOf(own);
    if (step > 0.005) steps.push_back(step);
  }
  if (steps.empty()) return 0;
  const auto middle = steps.begin() + (std::ssize(steps) - 1) / 2;
  std::nth_element(steps.begin(), middle, steps.end());
  return *middle <= kWidestSpace ? *middle : 0;
}

}  // namespace

std::vector<double> trackWidths(const PlanHeader& plan, const LayerPlan& layer) {
  const std::vector<const Strategy*> strategies = strategiesOfParts(plan);
  std::map<std::tuple<const Strategy*, std::uint32_t, BlockKind>, double> planned;
  std::vector<double> widths;
  for (const Block& block : layer.blocks) {
    const Style& style = plan.styles[block.style];
    const Strategy* strategy = strategies[block.part];
    const auto [known, isNew] = planned.try_emplace({strategy, block.style, block.kind});
    if (isNew)
      known->second = plannedTrackWidth(strategy->at(static_cast<int>(layer.header.number)), style.name, block);
    double width = known->second;
    if (width == 0 && isPairs(block.kind)) width = spaceOfStrokes(layer.pointsOf(block));
    if (width == 0) width = style.beam.diameter > 0 ? style.beam.diameter : Beam().diameter;
    widths.push_back(width);
  }
  return widths;
}

}  // namespace burin
