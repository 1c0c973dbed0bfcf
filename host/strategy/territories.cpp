#include "host/strategy/territories.hpp"

#include "host/geometry/components.hpp"
#include "host/geometry/line_clip.hpp"
#include "host/geometry/offset.hpp"
#include "host/geometry/overlay.hpp"
#include "host/run_state.hpp"
#include "host/strategy/can.hpp"
#include "host/strategy/skins.hpp"

namespace burin {
namespace {

void addSkins(const Stack& stack, const std::vector<SkinZone>& zones, int side, std::vector<Territory>& territories) {
  std::multimap<int, Territory> byDepth;
  std::map<double, int> depths;  // by low angle; ranges are equal or apart
  for (std::size_t index = 0; index < zones.size(); ++index) {
    const SkinZone& zone = zones[index];
    int& depth = depths[zone.lowAngle];
    const Region region = side < 0 ? Region::kDownskin : Region::kUpskin;
    byDepth.emplace(depth, Territory{region, &zone, skinOf(stack, side, zone, depth), index});
    depth += zone.layerCount;
  }
  for (auto& [depth, territory] : byDepth) territories.push_back(std::move(territory));
}

void addSizes(const Area& solid, const LayerStrategy& strategy, std::vector<Territory>& territories) {
  const Area components = splitIntoComponents(solid.view());
  Area small;
  Area large;
  for (std::uint32_t index = 0; index < components.clusterCount(); ++index) {
    const double size = areaInMm2(components.cluster(index));
    if (strategy.small && size < strategy.small->area) small.addCluster(components.cluster(index));
    if (strategy.large && size > strategy.large->area) large.addCluster(components.cluster(index));
  }
  if (strategy.small) territories.push_back({Region::kSmall, &*strategy.small, offsetInwards(small, -kSeal)});
  if (strategy.large) territories.push_back({Region::kLarge, &*strategy.large, offsetInwards(large, -kSeal)});
}

Area allBut(const Area& area, const Box& within) {
  const Box box = within.grown(static_cast<std::int32_t>(20 * kGridPerMm));
  Paths frame;
  frame.add(std::array<GridPoint, 4>{
      {{box.minX, box.minY}, {box.maxX, box.minY}, {box.maxX, box.maxY}, {box.minX, box.maxY}}});
  return subtract(frame.view(), area.view());
}

bool covers(const Area& area, const Area& solid) {
  if (areaInMm2(area.view()) < areaInMm2(solid.view())) return false;
  // A few points mostly tell that it does not.
  constexpr std::size_t kProbes = 16;
  LineClipper clipper(area.view());
  const Path points = solid.loops.points;
  for (std::size_t i = 0; i < points.size(); i += points.size() / kProbes + 1) {
    if (!clipper.contains(points[i]) && !clipper.hasEdgeIn(boxOf(points[i], points[i]))) return false;
  }
  return subtract(solid.view(), area.view()).empty();
}

}  // namespace

std::vector<Territory> findTerritories(const LevelWindow& window, const Outline& outline,
                                       const LayerStrategy& strategy) {
  if (window.entry->support() && strategy.support) return {{Region::kSupport, &*strategy.support, {}}};
  std::vector<Territory> territories;
  if (!outline.solid.empty()) {
    const StageTimer timer(ProfileStage::kRegions);
    const Stack stack(window, outline.part);
    if (strategy.can)
      territories.push_back(
          {Region::kCan, &*strategy.can, allBut(interiorOf(stack, strategy.can->thickness), outline.box)});
    // A label stands on its part.
    if (!window.entry->isLabel) addSkins(stack, strategy.downskin, -1, territories);
    addSkins(stack, strategy.upskin, 1, territories);
    if (strategy.futureHole)
      territories.push_back({Region::kFutureHole, &*strategy.futureHole, window.at(0)->futureHoles()});
    if (strategy.small || strategy.large) addSizes(outline.solid, strategy, territories);
    std::erase_if(territories, [](const Territory& territory) { return territory.area.empty(); });
    // A region that takes the whole layer, as at the top of a part, saves all the cutting.
    if (!territories.empty() && covers(territories[0].area, outline.solid))
      return {{territories[0].region, territories[0].exposure, {}, territories[0].zone}};
  }
  territories.push_back({Region::kCore, &strategy, {}});
  return territories;
}

Shares divideAmong(std::span<const Territory> territories, const Area& whole, double sliverWidth) {
  const StageTimer timer(ProfileStage::kRegions);
  std::vector<Claim> claims;
  // A sliver of can is still what keeps it tight.
  for (const Territory& territory : territories.first(territories.size() - 1))
    claims.push_back({territory.area.view(), territory.region == Region::kCan});
  return divide(whole.view(), claims, sliverWidth);
}

}  // namespace burin
