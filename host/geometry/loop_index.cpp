#include "host/geometry/loop_index.hpp"

#include <bit>

namespace burin {
namespace {

constexpr std::uint32_t kNoTree = 0xFFFFFFFF;

std::uint64_t spreadBits(std::uint32_t value) {
  value = (value | value << 8) & 0x00FF00FFU;
  value = (value | value << 4) & 0x0F0F0F0FU;
  value = (value | value << 2) & 0x33333333U;
  return (value | value << 1) & 0x55555555U;
}

/// Eight directions, 45 degrees apart.
std::uint32_t advancesOf(Segment edge) {
  const std::int32_t dx = edge.to.x - edge.from.x;
  const std::int32_t dy = edge.to.y - edge.from.y;
  const auto signs = [](std::int32_t value, std::int32_t against) {
    return static_cast<std::uint32_t>(value > against) | static_cast<std::uint32_t>(value < against) << 1;
  };
  return signs(dx, 0) | signs(dy, 0) << 2 | signs(dx, dy) << 4 | signs(dx, -dy) << 6;
}

/// What a path from one height to another adds to the winding number of a point at `y` that is to the right of it.
int passage(std::int32_t fromY, std::int32_t toY, std::int32_t y) {
  return static_cast<int>(fromY > y) - static_cast<int>(toY > y);
}

}  // namespace

void LoopIndex::reset(PathsView loops) {
  loops_ = loops;
  boxes_.clear();
  order_.clear();
  loopTree_.clear();
  edges_.clear();
  roots_.assign(loops.size(), kNoTree);
  if (loops.size() == 0) return;
  Box whole;
  for (std::uint32_t loop = 0; loop < loops.size(); ++loop) whole.add(boxes_.emplace_back(boxOf(loops[loop])));
  const auto coarsening = std::bit_width(static_cast<std::uint32_t>(std::max(whole.width(), whole.height())) >> 16);
  for (std::uint32_t loop = 0; loop < loops.size(); ++loop) {
    const GridPoint centre = boxes_[loop].centre();
    const std::uint64_t place = spreadBits(static_cast<std::uint32_t>(centre.x - whole.minX) >> coarsening) |
                                spreadBits(static_cast<std::uint32_t>(centre.y - whole.minY) >> coarsening) << 1;
    order_.push_back(place << 32 | loop);
  }
  std::sort(order_.begin(), order_.end());
  loopTree_.build(0, loops.size(), [&](BoxForest::Node& leaf) {
    for (std::uint32_t i = leaf.first; i < leaf.end; ++i) leaf.box.add(boxes_[loopAt(i)]);
  });
}

void LoopIndex::findNeighbours(std::vector<std::pair<std::uint32_t, std::uint32_t>>& pairs) const {
  pairs.clear();
  if (order_.size() < 2) return;
  loopTree_.forEachPairWithin(0, [&](const BoxForest::Node& a, const BoxForest::Node& b) {
    for (std::uint32_t i = a.first; i < a.end; ++i) {
      for (std::uint32_t j = std::max(b.first, i + 1); j < b.end; ++j) {
        if (boxes_[loopAt(i)].meets(boxes_[loopAt(j)])) pairs.emplace_back(loopAt(i), loopAt(j));
      }
    }
  });
}

std::uint32_t LoopIndex::treeOf(std::uint32_t loop) {
  if (roots_[loop] == kNoTree) {
    roots_[loop] = edges_.build(loops_.starts[loop], loops_.starts[loop + 1], [&](BoxForest::Node& leaf) {
      leaf.advances = 0xFF;
      leaf.box.add(loops_.points[leaf.first]);
      for (std::uint32_t vertex = leaf.first; vertex < leaf.end; ++vertex) {
        const Segment edge = segment({loop, vertex});
        leaf.box.add(edge.to);
        leaf.advances &= advancesOf(edge);
      }
    });
  }
  return roots_[loop];
}

int LoopIndex::windingOf(std::uint32_t loop, std::uint32_t node, GridPoint point) const {
  const BoxForest::Node& here = edges_[node];
  if (here.box.minY > point.y || here.box.maxY <= point.y || here.box.minX >= point.x) return 0;
  if (here.box.maxX < point.x) return passage(loops_.points[here.first].y, segment({loop, here.end - 1}).to.y, point.y);
  if (here.right != 0) return windingOf(loop, node + 1, point) + windingOf(loop, here.right, point);
  int winding = 0;
  for (std::uint32_t vertex = here.first; vertex < here.end; ++vertex) {
    const Segment edge = segment({loop, vertex});
    const int sense = passage(edge.from.y, edge.to.y, point.y);
    if (turnOf(edge.from, edge.to, point) * sense > 0) winding += sense;
  }
  return winding;
}

int LoopIndex::windingAt(GridPoint point, std::uint32_t ignoredLoop) {
  int winding = 0;
  forEachLoopIn(boxOf(point, point), [&](std::uint32_t loop) {
    if (loop != ignoredLoop) winding += windingOf(loop, treeOf(loop), point);
  });
  return winding;
}

}  // namespace burin
