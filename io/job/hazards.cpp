#include "io/job/hazards.hpp"

#include <fmt/core.h>

#include <set>

#include "host/parts/rotation.hpp"
#include "io/job/key_origins.hpp"

namespace burin {
namespace {

/// In diameters of the beam. A melt pool is wider than the spot, but not this much.
constexpr double kMostDiametersApart = 2.5;

class Hazards {
 public:
  Hazards(const LoadedJob& loaded, const Build& build) {
    for (const UsedStrategy& used : usedStrategies(loaded, build)) {
      if (used.entry->finished()) {
        const auto takesOurs = [](const SourceStyle& style) { return !style.power; };
        if (std::ranges::any_of(used.entry->source->info().styles, takesOurs))
          checkPower(used.strategy->beam, used.keys, "beam");
        continue;
      }
      for (const UsedRegion& region : used.regions) checkRegion(region, *used.strategy);
      if (used.strategy->thinWall.enabled && !used.entry->support())
        checkPower(used.strategy->thinWall.beam, used.keys, "thin_wall.beam");
      if (used.strategy->every > 1 && !used.entry->support())
        checkPower(used.strategy->thinCore.beam, used.keys, "thin_core.beam");
      checkRestriction(used, build.job().machine.gasDirection);
    }
  }

  std::vector<std::string> warnings;

 private:
  void say(const std::string& name, double value, const std::string& what) {
    if (told_.insert(name).second) warnings.push_back(fmt::format("{} ({:g}) {}", name, value, what));
  }

  void checkPower(const Beam& beam, const KeyScopes& keys, const std::string& key) {
    if (beam.power == 0) say(keys.nameOf(key + ".power"), 0, "melts nothing: its marks leave the solid unmelted");
  }

  void checkRegion(const UsedRegion& region, const LayerStrategy& strategy) {
    const Exposure& exposure = *region.exposure;
    const ContourSettings& contour = exposure.contour;
    const HatchSettings& hatch = exposure.hatch;
    const bool filled = hatch.pattern != Pattern::kNone;
    const bool outlined = contour.preCount + contour.postCount > 0;
    if (filled) checkPower(exposure.beam, region.keys, "beam");
    if (outlined) checkPower(contour.beam, region.keys, "contour.beam");
    const bool sparseOnPurpose = region.region == Region::kSupport || region.region == Region::kFutureHole ||
                                 (strategy.can && region.region != Region::kCan);
    if (sparseOnPurpose) return;

    const auto checkPitch = [&](const char* key, double value, double pitch, bool ofContour) {
      const double given = (ofContour ? contour.beam : exposure.beam).diameter;
      // A diameter of 0 is a way to turn compensation off, and says nothing of the beam.
      const double diameter = given > 0 ? given : Beam().diameter;
      if (pitch <= kMostDiametersApart * diameter + 1e-9) return;
      say(region.keys.nameOf(key), value,
          fmt::format("leaves solid unmelted: tracks are {:g} mm apart, which is more than {:g} times {} ({:g})", pitch,
                      kMostDiametersApart, region.keys.nameOf(ofContour ? "contour.beam.diameter" : "beam.diameter"),
                      given));
    };
    if (hatch.pattern == Pattern::kHilbert) {
      checkPitch("hatch.hilbert_order", hatch.hilbertOrder,
                 std::max(hatch.islandLength, hatch.islandWidth) / (1 << hatch.hilbertOrder), false);
    } else if (filled) {
      checkPitch("hatch.space", hatch.space, hatch.space, false);
    }
    // Contours before and after the hatch fill each other's gaps.
    std::vector<std::pair<double, bool>> depths;
    for (int pass = 0; pass < contour.preCount; ++pass) depths.emplace_back(pass * contour.preOffset, true);
    for (int pass = 0; pass < contour.postCount; ++pass) depths.emplace_back(pass * contour.postOffset, false);
    std::ranges::sort(depths);
    for (std::size_t i = 1; i < depths.size(); ++i) {
      const bool pre = depths[i].second;
      checkPitch(pre ? "contour.pre_offset" : "contour.post_offset", pre ? contour.preOffset : contour.postOffset,
                 depths[i].first - depths[i - 1].first, true);
    }
    if (filled && outlined && hatch.contourOverlap < 0)
      checkPitch("hatch.contour_overlap", hatch.contourOverlap, contour.beam.diameter - hatch.contourOverlap, true);
  }

  void checkRestriction(const UsedStrategy& used, double gasDirection) {
    const double angle = used.strategy->restrictionAngle;
    for (const UsedRegion& region : used.regions) {
      const Pattern pattern = region.exposure->hatch.pattern;
      if (pattern == Pattern::kHilbert && Restriction{gasDirection, angle, 90}.forbidsAll()) {
        say(used.keys.nameOf("restriction_angle"), angle,
            "cannot be kept by the pattern hilbert, whose steps are at right angles; it can be 45 at most");
      } else if (pattern <= Pattern::kHexagons || pattern == Pattern::kHilbert) {
        if (restrictionStopsRotation(*used.strategy, gasDirection))
          say(used.keys.nameOf("restriction_angle"), angle,
              "leaves one way to lay lines at right angles, so the layers cannot turn");
      }
    }
  }

  std::set<std::string> told_;
};

}  // namespace

std::vector<std::string> hazardsOf(const LoadedJob& loaded, const Build& build) {
  return Hazards(loaded, build).warnings;
}

}  // namespace burin
