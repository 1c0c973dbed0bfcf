#include "host/strategy/cleanup.hpp"

#include "host/geometry/simplify.hpp"

namespace burin {
namespace {

void cleanPairs(std::vector<Vec>& points, const Cleanup& settings, Tally& tally, std::vector<Vec>& dropped) {
  std::vector<Vec> merged;
  std::vector<Vec> joints;  // that the last vector has swallowed, and must stay near
  for (std::size_t i = 0; i < points.size(); i += 2) {
    const auto onTheWay = [&](Vec joint) {
      return distanceToSegment(joint, merged[merged.size() - 2], points[i + 1]) <= settings.tolerance;
    };
    joints.push_back(points[i]);
    if (!merged.empty() && lengthOf(points[i] - merged.back()) <= settings.tolerance &&
        std::ranges::all_of(joints, onTheWay)) {
      merged.back() = points[i + 1];
      tally.add(Count::kMergedMoves, 1);
    } else {
      merged.insert(merged.end(), {points[i], points[i + 1]});
      joints.clear();
    }
  }
  points.clear();
  for (std::size_t i = 0; i < merged.size(); i += 2) {
    if (lengthOf(merged[i + 1] - merged[i]) < settings.minLength) {
      tally.add(Count::kShortVectors, 1);
      dropped.insert(dropped.end(), {merged[i], merged[i + 1]});
    } else {
      points.insert(points.end(), {merged[i], merged[i + 1]});
    }
  }
}

void cleanPolyline(std::vector<Vec>& points, const Cleanup& settings, Tally& tally, std::vector<Vec>& dropped) {
  const std::size_t before = points.size();
  points = simplifyLine(points, settings.tolerance);
  tally.add(Count::kMergedMoves, before - points.size());
  double length = 0;
  for (std::size_t i = 1; i < points.size(); ++i) length += lengthOf(points[i] - points[i - 1]);
  if (length >= settings.minLength) return;
  tally.add(Count::kShortVectors, points.size() - 1);
  for (std::size_t i = 1; i < points.size(); ++i) dropped.insert(dropped.end(), {points[i - 1], points[i]});
  points.clear();
}

bool sameClass(const Block& a, const Block& b) {
  return a.kind == b.kind && a.style == b.style && a.region == b.region && a.stage == b.stage && a.laser == b.laser;
}

}  // namespace

std::vector<Vec> cleanUp(LayerPlan& layer, std::size_t firstBlock, const Cleanup& settings) {
  std::vector<Vec> dropped;
  std::size_t kept = firstBlock;
  std::vector<Vec> points;
  for (std::size_t next = firstBlock; next < layer.blocks.size();) {
    Block block = layer.blocks[next++];
    points.clear();
    for (const PlatePoint point : layer.pointsOf(block)) points.push_back(vecOf(point));
    for (; block.kind == BlockKind::kPolyline && next < layer.blocks.size() && sameClass(block, layer.blocks[next]);
         ++next) {
      const auto following = layer.pointsOf(layer.blocks[next]);
      if (lengthOf(vecOf(following[0]) - points.back()) > settings.tolerance) break;
      for (const PlatePoint point : following.subspan(1)) points.push_back(vecOf(point));
      layer.tally.add(Count::kMergedMoves, 1);
    }
    if (isPairs(block.kind)) {
      cleanPairs(points, settings, layer.tally, dropped);
    } else {
      cleanPolyline(points, settings, layer.tally, dropped);
    }
    if (points.empty()) continue;
    if (points.size() > block.count) {
      block.first = size32(layer.points);
      layer.points.resize(layer.points.size() + points.size());
    }
    block.count = size32(points);
    for (std::size_t i = 0; i < points.size(); ++i) layer.points[block.first + i] = toPlate(points[i]);
    layer.blocks[kept++] = block;
  }
  layer.blocks.resize(kept);
  return dropped;
}

}  // namespace burin
