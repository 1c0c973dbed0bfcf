#include "host/strategy/territories.hpp"

#include <numbers>

#include "host/geometry/closeness.hpp"
#include "host/geometry/components.hpp"
#include "host/geometry/offset.hpp"
#include "host/geometry/overlay.hpp"
#include "host/geometry/segments.hpp"
#include "host/run_state.hpp"

namespace burin {
namespace {

/// Territories grow by 1 um, so that rounding leaves no crack between terraces and no doubt about a contour on the
/// edge.
constexpr double kSeal = 100;

bool sameLoops(const Area& a, const Area& b) {
  return a.loops.starts == b.loops.starts && a.loops.points == b.loops.points;
}

/// One part's solids, by their offset from the layer being planned.
class Stack {
 public:
  Stack(const LevelWindow& window, std::uint32_t part) : window_(window), part_(part) {}

  [[nodiscard]] const Area& solid(int offset) const {
    Level* level = window_.at(offset);
    if (level == nullptr) return nothing_;
    const std::vector<Outline>& outlines = level->outlines();
    const auto found = std::ranges::lower_bound(outlines, part_, {}, &Outline::part);
    return found != outlines.end() && found->part == part_ ? found->solid : nothing_;
  }

  /// The faces of a layer that look down (`side` -1) or up (1), at a slope that the zone covers.
  [[nodiscard]] const Area& terrace(int offset, int side, const SkinZone& zone) const {
    Level* level = window_.at(offset);
    if (level == nullptr) return nothing_;
    return level->remembered({part_, side, zone.lowAngle, zone.highAngle}, [&] {
      Area faces = flatterThan(offset, side, zone.highAngle);
      if (faces.empty()) return faces;
      if (zone.lowAngle > 0) faces = subtract(faces.view(), flatterThan(offset, side, zone.lowAngle).view());
      return offsetInwards(faces, -kSeal);
    });
  }

  /// What lies deeper than `thickness` below every surface, the bottom included.
  [[nodiscard]] Area interior(double thickness) const {
    Area inside = offsetInwards(solid(0), gridLength(thickness));
    for (const int side : {-1, 1}) {
      double gap = 0;
      for (int offset = side; gap < thickness - kSameHeight && !inside.empty(); offset += side) {
        if (window_.at(offset) == nullptr) return {};
        if (!sameLoops(solid(offset), solid(offset - side))) {
          const double radius = gridLength(std::sqrt(thickness * thickness - gap * gap));
          inside = intersect(inside.view(), offsetInwards(solid(offset), radius).view());
        }
        gap += window_.at(offset)->height().thickness;
      }
    }
    return inside;
  }

 private:
  /// A file may start with an empty layer that only marks the bottom of the next.
  [[nodiscard]] bool onPlate(int offset) const {
    const Height& height = window_.at(offset)->height();
    if (height.layer == 1) return true;
    return height.z - height.thickness <= kSameHeight &&
           (window_.at(offset - 1) == nullptr || solid(offset - 1).empty());
  }

  /// A face flatter than the angle sticks out beyond its neighbour by more than thickness / tan(angle).
  [[nodiscard]] Area flatterThan(int offset, int side, double degrees) const {
    const Area& own = solid(offset);
    const Area& neighbour = solid(offset + side);
    if (own.empty() || (side < 0 && onPlate(offset)) || sameLoops(own, neighbour)) return {};
    if (neighbour.empty()) return own;
    const Direction slope = directionOf(degrees);
    // The slack keeps a face of exactly this angle on the steep side, whatever the file's rounding.
    // Each of the two outlines may be off by half the resolution along both axes.
    const double slack = kSeal + std::numbers::sqrt2 * window_.entry->resolution * kGridPerMm;
    const double step = window_.at(offset)->height().thickness * slope.x / slope.y * 1.02 * kGridPerMm + slack;
    const double width = std::min(std::round(step), 100 * kGridPerMm);
    const Area doubtful = clustersNotNear(own, neighbour, width);
    if (doubtful.empty()) return {};
    const Area near = clustersAround(neighbour, doubtful, width + kArcTolerance);
    const Area beyond = subtract(doubtful.view(), offsetInwards(near, -width).view());
    if (beyond.empty()) return {};
    const Area faces = intersect(offsetInwards(beyond, -width - 2 * kArcTolerance).view(), doubtful.view());
    return subtract(faces.view(), near.view());
  }

  const LevelWindow& window_;
  std::uint32_t part_;
  Area nothing_;
};

void addSkins(const Stack& stack, const std::vector<SkinZone>& zones, int side, std::vector<Territory>& territories) {
  std::multimap<int, Territory> byDepth;
  std::map<double, int> depths;  // by low angle; ranges are equal or apart
  for (std::size_t index = 0; index < zones.size(); ++index) {
    const SkinZone& zone = zones[index];
    int& depth = depths[zone.lowAngle];
    Territory territory{side < 0 ? Region::kDownskin : Region::kUpskin, &zone, {}, index};
    int filled = 0;
    for (int k = depth; k < depth + zone.layerCount; ++k) {
      const Area& terrace = stack.terrace(side * k, side, zone);
      territory.area.addClusters(terrace);
      filled += terrace.empty() ? 0 : 1;
    }
    if (filled > 1) territory.area = unite(territory.area.view(), Area().view());
    byDepth.emplace(depth, std::move(territory));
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

/// Whether a piece is nowhere `width` wide, and lies along its neighbour: a wall that only ends on it is no sliver.
bool isSliver(PathsView piece, LoopIndex& neighbour, double width) {
  const double area = areaInMm2(piece) * kGridPerMm * kGridPerMm;
  if (area >= width * perimeterOf(piece)) return false;
  const auto isNear = [&](GridPoint point, double within) {
    bool near = false;
    neighbour.forEachEdgeIn(boxOf(point, point).grown(static_cast<std::int32_t>(within) + 1),
                            [&](EdgeId id) { near = near || distanceBetween(point, neighbour.segment(id)) <= within; });
    return near;
  };
  bool along = true;
  bool touches = false;
  forEachEdge(piece, [&](GridPoint from, GridPoint to) {
    touches = touches || (along && isNear(from, 2));
    along = along && isNear(from, 2 * width) &&
            (distanceBetween(from, to) < width || isNear(pointAlong(from, to, 0.5), 2 * width));
  });
  return along && touches && !holdsCircle(piece, width / 2);
}

/// Moves the slivers of `from` that lie along `to` over to it.
void giveSlivers(Area& from, Area& to, double width) {
  if (from.empty() || to.empty() || width == 0) return;
  const Area components = splitIntoComponents(from.view());
  LoopIndex neighbour;
  neighbour.reset(to.view());
  Area kept;
  Paths slivers;
  for (std::uint32_t index = 0; index < components.clusterCount(); ++index) {
    const PathsView component = components.cluster(index);
    if (isSliver(component, neighbour, width)) {
      slivers.add(component);
    } else {
      kept.addCluster(component);
    }
  }
  if (slivers.empty()) return;
  to = unite(to.view(), slivers.view());
  from = std::move(kept);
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
          {Region::kCan, &*strategy.can, allBut(stack.interior(strategy.can->thickness), outline.box)});
    addSkins(stack, strategy.downskin, -1, territories);
    addSkins(stack, strategy.upskin, 1, territories);
    if (strategy.futureHole)
      territories.push_back({Region::kFutureHole, &*strategy.futureHole, window.at(0)->futureHoles()});
    if (strategy.small || strategy.large) addSizes(outline.solid, strategy, territories);
    std::erase_if(territories, [](const Territory& territory) { return territory.area.empty(); });
    // A region that takes the whole layer, as at the top of a part, saves all the cutting.
    const bool mayCover =
        !territories.empty() && areaInMm2(territories[0].area.view()) >= areaInMm2(outline.solid.view());
    if (mayCover && subtract(outline.solid.view(), territories[0].area.view()).empty())
      return {{territories[0].region, territories[0].exposure, {}, territories[0].zone}};
  }
  territories.push_back({Region::kCore, &strategy, {}});
  return territories;
}

std::vector<Area> divideAmong(std::span<const Territory> territories, const Area& whole, double sliverWidth) {
  const StageTimer timer(ProfileStage::kRegions);
  std::vector<Area> shares;
  Area rest = whole;
  for (const Territory& territory : territories.first(territories.size() - 1)) {
    Area share = rest.empty() ? Area{} : intersect(rest.view(), territory.area.view());
    if (!share.empty()) {
      rest = subtract(rest.view(), territory.area.view());
      // A sliver of can is still what keeps it tight.
      if (territory.region != Region::kCan) giveSlivers(share, rest, sliverWidth);
      giveSlivers(rest, share, sliverWidth);
    }
    shares.push_back(std::move(share));
  }
  shares.push_back(std::move(rest));
  return shares;
}

}  // namespace burin
