#include "host/geometry/loop_index.hpp"

#include <bit>

#include "kernels/vectorised.hpp"

namespace burin {
namespace {

constexpr std::uint32_t kNoTree = 0xFFFFFFFF;

std::uint64_t spreadBits(std::uint32_t value) {
  value = (value | value << 8) & 0x00FF00FFU;
  value = (value | value << 4) & 0x0F0F0F0FU;
  value = (value | value << 2) & 0x33333333U;
  return (value | value << 1) & 0x55555555U;
}

struct EdgeArrays {
  std::int32_t* __restrict minX;
  std::int32_t* __restrict minY;
  std::int32_t* __restrict maxX;
  std::int32_t* __restrict maxY;
  std::uint32_t* __restrict advances;  ///< in eight directions, 45 degrees apart
};

BURIN_VECTORISED void describeEdges(Path loop, EdgeArrays out) {
  const auto describe = [&](std::size_t i, std::int32_t fromX, std::int32_t fromY, std::int32_t toX, std::int32_t toY) {
    out.minX[i] = std::min(fromX, toX);
    out.minY[i] = std::min(fromY, toY);
    out.maxX[i] = std::max(fromX, toX);
    out.maxY[i] = std::max(fromY, toY);
    const std::int32_t dx = toX - fromX;
    const std::int32_t dy = toY - fromY;
    const auto signs = [](std::int32_t value, std::int32_t against, std::uint32_t bit) {
      return (value > against ? bit : 0) | (value < against ? 2 * bit : 0);
    };
    out.advances[i] = signs(dx, 0, 1) | signs(dy, 0, 4) | signs(dx, dy, 16) | signs(dx, -dy, 64);
  };
#pragma GCC ivdep
  for (std::size_t i = 0; i < loop.size() - 1; ++i) describe(i, loop[i].x, loop[i].y, loop[i + 1].x, loop[i + 1].y);
  describe(loop.size() - 1, loop.back().x, loop.back().y, loop[0].x, loop[0].y);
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
  if (roots_[loop] != kNoTree) return roots_[loop];
  if (const std::size_t room = loops_.allPoints().size() + BoxForest::kLeafItems; advances_.size() < room) {
    for (auto* values : {&minX_, &minY_, &maxX_, &maxY_}) values->resize(room);
    advances_.resize(room);
  }
  const std::size_t start = loops_.starts[loop] - loops_.starts[0];
  describeEdges(loops_[loop], {&minX_[start], &minY_[start], &maxX_[start], &maxY_[start], &advances_[start]});
  return roots_[loop] = edges_.build(loops_.starts[loop], loops_.starts[loop + 1], [&](BoxForest::Node& leaf) {
    Box box;
    std::uint32_t advances = 0xFF;
    for (std::uint32_t vertex = leaf.first; vertex < leaf.end; ++vertex) {
      box.add(edgeBox(vertex));
      advances &= advances_[vertex - loops_.starts[0]];
    }
    leaf.box = box;
    leaf.advances = advances;
  });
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

int LoopIndex::windingAt(GridPoint point) {
  int winding = 0;
  forEachLoopIn(boxOf(point, point), [&](std::uint32_t loop) { winding += windingOf(loop, treeOf(loop), point); });
  return winding;
}

}  // namespace burin
