#include "host/strategy/spacing.hpp"

#include "host/geometry/gaps.hpp"
#include "host/strategy/hatch_fields.hpp"
#include "host/strategy/insets.hpp"

namespace burin {
namespace {

/// Offsets by several wider pitches could leave the grid.
constexpr double kWidestPitch = 100 * kGridPerMm;

bool hasIslands(const HatchSettings& hatch) {
  return hatch.pattern == Pattern::kChess || hatch.pattern == Pattern::kHexagons;
}

/// Lines that meet at a small angle along a seam can leave a wedge two spaces wide.
bool hasSlantedSeams(const HatchSettings& hatch) {
  return hatch.pattern == Pattern::kHexagons || (hasIslands(hatch) && std::remainder(hatch.islandRotation, 90) != 0);
}

/// In steps. Where a chessboard's lines end beside a line of the next island, it is 5/8, less for their overlap.
double reachOfPattern(const HatchSettings& hatch) {
  if (hatch.pattern == Pattern::kHilbert) return 0.71;
  if (hasSlantedSeams(hatch)) return 1;
  return hasIslands(hatch) ? std::max(0.5, 0.625 - 0.3 * hatch.islandOverlap / hatch.space) : 0.5;
}

bool isSoundInside(const HatchSettings& hatch) {
  if (hatch.pattern == Pattern::kStripes) return hatch.minLength < hatch.stripeWidth;
  if (!hasIslands(hatch)) return true;
  const double side =
      hatch.pattern == Pattern::kHexagons ? hatch.islandLength / 2 : std::min(hatch.islandLength, hatch.islandWidth);
  return side >= 2 * hatch.space && hatch.minLength < (hasSlantedSeams(hatch) ? hatch.space : side);
}

}  // namespace

Spacing spacingOf(const Exposure& exposure) {
  const HatchSettings& hatch = exposure.hatch;
  const bool hilbert = hatch.pattern == Pattern::kHilbert;
  Spacing spacing;
  spacing.step =
      gridLength(hilbert ? std::max(hatch.islandLength, hatch.islandWidth) / (1 << hatch.hilbertOrder) : hatch.space);
  spacing.pitch = std::max(spacing.step, gridLength(exposure.beam.diameter));
  spacing.halfRingTrack = 0.51 * spacing.pitch;
  spacing.ofPattern = reachOfPattern(hatch) * spacing.step;
  spacing.shortest = isStraight(hatch.pattern) ? gridLength(hatch.minLength) : 0;
  spacing.soundInside = isSoundInside(hatch);
  const double dropped = std::min(spacing.shortest, spacing.step);
  const double hatchEdge = hatchInset(exposure).distance;
  const std::vector<InsetSpec> contours = contourInsets(exposure.contour);
  spacing.contoured = !contours.empty();
  if (spacing.contoured) {
    double ownPitch = gridLength(exposure.contour.beam.diameter);
    for (std::size_t i = 1; i < contours.size(); ++i)
      ownPitch = std::max(ownPitch, contours[i].distance - contours[i - 1].distance);
    spacing.halfContourTrack = 0.6375 * ownPitch;
    spacing.pitch = std::max(spacing.pitch, ownPitch);
    spacing.gap = std::max(hatchEdge - contours.back().distance, 0.0);
    spacing.aim = spacing.reach =
        (hasSlantedSeams(hatch) ? spacing.pitch + dropped : 0.8 * spacing.pitch) + spacing.gap;
  } else {
    const double margin = std::max(hatchEdge - kEdgeDepth, 0.0);
    spacing.reach = (hilbert || hasSlantedSeams(hatch) ? 2.5 : 1.25) * spacing.pitch + 1.5 * margin + dropped;
    spacing.aim = 1.05 * (spacing.pitch + margin);
  }
  spacing.filled = hatch.pattern != Pattern::kNone && spacing.pitch <= kWidestPitch;
  return spacing;
}

Watch Band::watch() const {
  if (inner - outer <= halfTrack) return {};
  Watch watch{outer + halfTrack, halfTrack + shortestVoid(), halfTrack + shortestVoid()};
  if (!widerThanReach()) return watch;
  watch.trail = std::min(watch.trail, reach);
  watch.both = reach;
  return watch;
}

bool sameLines(const HatchSettings& a, const HatchSettings& b) {
  const auto linesOf = [](const HatchSettings& hatch) {
    return std::tie(hatch.pattern, hatch.space, hatch.islandLength, hatch.islandWidth, hatch.islandRotation,
                    hatch.islandOverlap, hatch.islandShift, hatch.hilbertOrder);
  };
  // Rings follow each region's own outline, and a border that cuts vectors short can have them dropped.
  if (a.pattern == Pattern::kConcentric || a.pattern == Pattern::kSpiral) return false;
  return linesOf(a) == linesOf(b) && std::max(a.minLength, b.minLength) <= 0.25 * a.space;
}

}  // namespace burin
