#include "host/strategy/insets.hpp"

#include <set>

#include "host/profile.hpp"

namespace burin {
namespace {

bool isPlain(const InsetSpec& spec) { return spec.distance >= 0 && !spec.mitred && spec.cornerRadius == 0; }

InsetSpec specAt(const ContourSettings& contour, double mm) {
  return {gridLength(mm), !contour.inwardSpikeRounding, gridLength(contour.outwardSpikeRadius)};
}

double insetInMm(const ContourSettings& contour, Stage stage, int pass) {
  const double first = (contour.compensate ? contour.beam.diameter / 2 : 0) - contour.edgeOverlap;
  return first + pass * (stage == Stage::kPreContour ? contour.preOffset : contour.postOffset);
}

}  // namespace

double firstInset(const ContourSettings& contour) { return gridLength(insetInMm(contour, Stage::kPreContour, 0)); }

InsetSpec contourInset(const ContourSettings& contour, Stage stage, int pass) {
  return specAt(contour, insetInMm(contour, stage, pass));
}

InsetSpec hatchInset(const Exposure& exposure) {
  const ContourSettings& contour = exposure.contour;
  if (contour.preCount + contour.postCount == 0) return contourInset(contour, Stage::kPreContour, 0);
  const double innermost = std::max(insetInMm(contour, Stage::kPreContour, std::max(contour.preCount - 1, 0)),
                                    insetInMm(contour, Stage::kPostContour, std::max(contour.postCount - 1, 0)));
  return specAt(contour, innermost + contour.beam.diameter / 2 - exposure.hatch.contourOverlap);
}

void Insets::compute(const Area& solid, std::span<const Territory> territories, Tally& tally) {
  const StageTimer timer(ProfileStage::kOffset);
  solid_ = &solid;
  special_.clear();
  std::set<double> distances{std::max(firstInset(territories.back().exposure->contour), 0.0)};
  const auto foresee = [&](const InsetSpec& spec) {
    if (isPlain(spec)) distances.insert(spec.distance);
  };
  for (const Territory& territory : territories) {
    const ContourSettings& contour = territory.exposure->contour;
    for (const Stage stage : {Stage::kPreContour, Stage::kPostContour}) {
      for (int pass = 0; pass < contourCount(contour, stage); ++pass) foresee(contourInset(contour, stage, pass));
    }
    foresee(hatchInset(*territory.exposure));
  }
  plain_.resize(distances.size());
  auto distance = distances.begin();
  for (Inset& inset : plain_) inset.distance = *distance++;
  insetAll(solid, plain_);
  for (const Inset& inset : plain_) tally.add(Count::kLibraryOffsets, inset.fallbacks);
}

const Inset& Insets::plain(double distance) const { return *std::ranges::find(plain_, distance, &Inset::distance); }

const Area& Insets::get(const InsetSpec& spec) {
  if (isPlain(spec)) return plain(spec.distance).area;
  for (const auto& [known, area] : special_) {
    if (known == spec) return area;
  }
  const StageTimer timer(ProfileStage::kOffset);
  // With any tolerance this wide, a corner of up to 90 degrees is a single mitre.
  const double deeper = spec.distance + spec.cornerRadius;
  Area area = offsetInwards(*solid_, deeper, spec.mitred ? std::abs(deeper) : kArcTolerance);
  // Grown arcs bulge by the tolerance, which must not bring them nearer the edge than the inset.
  if (spec.cornerRadius > kArcTolerance) area = offsetInwards(area, kArcTolerance - spec.cornerRadius);
  return special_.emplace_back(spec, std::move(area)).second;
}

}  // namespace burin
