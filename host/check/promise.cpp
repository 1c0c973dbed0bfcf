#include "host/check/promise.hpp"

namespace burin::checking {
namespace {

double reachOf(const RegionPromise& region) {
  const HatchSettings& hatch = region.exposure->hatch;
  const double pitch = std::max({region.step, region.exposure->beam.diameter, region.contourPitch});
  const bool slanted = hatch.pattern == Pattern::kHexagons ||
                       (hatch.pattern == Pattern::kChess && std::fmod(hatch.islandRotation, 90) != 0);
  const double dropped = std::min(hatch.minLength, hatch.space);
  if (region.contours.empty()) {
    return (slanted || hatch.pattern == Pattern::kHilbert ? 2.5 : 1.25) * pitch +
           1.5 * std::max(region.hatchInset - kBoundDepth, 0.0) + dropped;
  }
  const double opened = std::max(region.hatchInset - region.contours.back().inset, 0.0);
  return opened + (slanted ? pitch + dropped : 0.8 * pitch);
}

RegionPromise promiseOf(const Exposure& exposure, const std::string& name) {
  const ContourSettings& contour = exposure.contour;
  const HatchSettings& hatch = exposure.hatch;
  RegionPromise region{name, &exposure, {}};
  region.hatchInset = region.firstInset = (contour.compensate ? contour.beam.diameter / 2 : 0) - contour.edgeOverlap;
  for (int pass = 0; pass < contour.preCount; ++pass)
    region.contours.push_back({Stage::kPreContour, region.firstInset + pass * contour.preOffset});
  for (int pass = 0; pass < contour.postCount; ++pass)
    region.contours.push_back({Stage::kPostContour, region.firstInset + pass * contour.postOffset});
  std::ranges::stable_sort(region.contours, {}, &Track::inset);
  if (!region.contours.empty()) {
    region.hatchInset = region.contours.back().inset + contour.beam.diameter / 2 - hatch.contourOverlap;
    region.contourPitch = std::max({contour.beam.diameter, contour.preCount > 1 ? contour.preOffset : 0,
                                    contour.postCount > 1 ? contour.postOffset : 0});
  }
  region.step = hatch.pattern == Pattern::kHilbert
                    ? std::max(hatch.islandLength, hatch.islandWidth) / (1 << hatch.hilbertOrder)
                    : hatch.space;
  region.reach = reachOf(region);
  return region;
}

}  // namespace

Promise::Promise(const Build& build, const BuildEntry& entry, const CopyGroup& group, int layer, bool isGuaranteed)
    : strategy(&group.strategy->at(layer)), guaranteed(isGuaranteed) {
  forEachExposure(*strategy, entry.support(), [&](const Exposure& exposure, const ExposureId& id) {
    if (entry.futureHoles || id.region != Region::kFutureHole) regions.push_back(promiseOf(exposure, id.name()));
  });
  if (regions.empty()) regions.push_back(promiseOf(*strategy, nameOf(Region::kCore)));
  if (strategy->every > 1 && !entry.support() && !entry.finished())
    regions.push_back(promiseOf(*strategy, kThinCore.name()));
  const double reshaped = entry.settings->spline ? entry.settings->spline->tolerance : 0;
  const double merged = strategy->cleanup ? strategy->cleanup->tolerance : 0;
  tolerance += reshaped + merged;
  shortestKept = strategy->cleanup ? strategy->cleanup->minLength : 0;
  stitch = build.job().machine.lasers.size() > 1 ? build.job().machine.stitchOverlap : 0;
  bounded = guaranteed && strategy->thinWall.enabled;

  double widestStep = 0;
  double longestDropped = shortestKept;
  for (const RegionPromise& region : regions) {
    const ContourSettings& contour = region.exposure->contour;
    filled = filled && region.exposure->hatch.pattern != Pattern::kNone;
    sameContours = sameContours && region.contours == regions[0].contours &&
                   (guaranteed || (contour.outwardSpikeRadius == regions[0].exposure->contour.outwardSpikeRadius &&
                                   contour.inwardSpikeRounding == regions[0].exposure->contour.inwardSpikeRounding));
    mitred = mitred || !contour.inwardSpikeRounding;
    cornerRadius = std::max(cornerRadius, contour.outwardSpikeRadius);
    hatchDepth = std::max(hatchDepth, region.hatchInset);
    outset = std::max({outset, -region.firstInset, -region.hatchInset});
    widestStep = std::max(widestStep, region.step);
    longestDropped = std::max(longestDropped, region.exposure->hatch.minLength);
  }
  // A mitre lies up to twice as far from its corner as an arc.
  hatchDepth = (mitred ? 2 : 1) * (hatchDepth + cornerRadius) + 2 * tolerance;
  outset = (mitred ? 2 : 1) * outset + tolerance + kSlack;
  boundDepth = bounded ? kBoundDepth + reshaped + kSlack / 2 : hatchDepth + widestStep + longestDropped / 2;
  for (RegionPromise& region : regions) {
    if (!bounded) region.reach = std::max(region.reach, 1.5 * widestStep + longestDropped);
    region.reach += merged + kSlack;
    leastReach = std::min(leastReach, region.reach);
    mostReach = std::max(mostReach, region.reach);
  }
}

double Promise::reachOfThinWall(const Beam& beam) const {
  double reach = regions[0].reach;
  for (const RegionPromise& region : regions) {
    if (region.name == nameOf(Region::kCore) || region.name == nameOf(Region::kSmall) ||
        region.name == nameOf(Region::kLarge))
      reach = std::max(reach, region.reach + std::max(beam.diameter - region.exposure->beam.diameter, 0.0));
  }
  return reach;
}

const RegionPromise& Promise::regionOf(const Style& style) const {
  for (const RegionPromise& region : regions) {
    if (style.name == region.name || style.name == region.name + " contour") return region;
  }
  return regions[0];
}

}  // namespace burin::checking
