#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <utility>
#include <vector>

#include "host/geometry/box_tree.hpp"

namespace burin {

/// An edge, known by its loop and by the place of its first vertex among all the points.
struct EdgeId {
  std::uint32_t loop, vertex;
};

/// Finds what lies near what among a set of loops. A loop's own tree is built when it is first needed, so one index
/// must not be used from two threads.
class LoopIndex {
 public:
  static constexpr std::uint32_t kNoLoop = 0xFFFFFFFF;

  void reset(PathsView loops);

  [[nodiscard]] PathsView loops() const { return loops_; }
  [[nodiscard]] const Box& box(std::uint32_t loop) const { return boxes_[loop]; }
  [[nodiscard]] Segment segment(EdgeId edge) const {
    const std::uint32_t next =
        edge.vertex + 1 == loops_.starts[edge.loop + 1] ? loops_.starts[edge.loop] : edge.vertex + 1;
    return {loops_.points[edge.vertex], loops_.points[next]};
  }

  /// The pairs of loops whose boxes meet.
  void findNeighbours(std::vector<std::pair<std::uint32_t, std::uint32_t>>& pairs) const;

  /// The winding number a hair to the left of a point, and far less than a hair above it.
  int windingAt(GridPoint point);
  /// One loop's share of that.
  int windingAt(GridPoint point, std::uint32_t loop) {
    return boxes_[loop].meets(boxOf(point, point)) ? windingOf(loop, treeOf(loop), point) : 0;
  }

  /// Visits the loops that wind round a point.
  template <class Visit>
  void forEachLoopAround(GridPoint point, const Visit& visit) {
    forEachLoopIn(boxOf(point, point), [&](std::uint32_t loop) {
      if (windingOf(loop, treeOf(loop), point) != 0) visit(loop);
    });
  }

  /// Visits the edges whose boxes meet `box`.
  template <class Visit>
  void forEachEdgeIn(const Box& box, const Visit& visit) {
    forEachLoopIn(box, [&](std::uint32_t loop) { forEachEdgeIn(loop, box, visit); });
  }
  template <class Visit>
  void forEachEdgeIn(std::uint32_t loop, const Box& box, const Visit& visit) {
    anyEdgeIn(loop, box, [&](EdgeId edge) {
      visit(edge);
      return false;
    });
  }

  bool hasEdgeIn(const Box& box) {
    bool found = false;
    forEachLoopIn(box, [&](std::uint32_t loop) { found = found || anyEdgeIn(loop, box, [](EdgeId) { return true; }); });
    return found;
  }

  /// Visits every pair of edges, one from each loop, that may meet. The loops may be the same one.
  template <class Visit>
  void forEachClosePair(std::uint32_t loopA, std::uint32_t loopB, const Visit& visit) {
    const auto visitLeaves = [&](const BoxForest::Node& a, const BoxForest::Node& b) {
      for (std::uint32_t own = edgesMeeting(a, b.box); own != 0; own &= own - 1) {
        const std::uint32_t i = a.first + static_cast<std::uint32_t>(std::countr_zero(own));
        std::uint32_t others = edgesMeeting(b, edgeBox(i));
        // An edge meets its neighbour only at their vertex, as the loop is tidy.
        if (loopA == loopB && i + 2 > b.first) others &= ~0U << (i + 2 - b.first);
        for (; others != 0; others &= others - 1) {
          const EdgeId first{loopA, i};
          const EdgeId second{loopB, b.first + static_cast<std::uint32_t>(std::countr_zero(others))};
          visit(first, segment(first), second, segment(second));
        }
      }
    };
    if (loopA == loopB) return edges_.forEachPairWithin(treeOf(loopA), visitLeaves);
    // Most holes lie well clear of their outline, and then need no tree.
    const bool firstIsWider = boxes_[loopA].width() >= boxes_[loopB].width();
    if (!anyEdgeIn(firstIsWider ? loopA : loopB, boxes_[firstIsWider ? loopB : loopA], [](EdgeId) { return true; }))
      return;
    const std::uint32_t treeA = treeOf(loopA);
    edges_.forEachPair(treeA, treeOf(loopB), visitLeaves);
  }

  /// Visits the loops whose boxes meet `box`.
  template <class Visit>
  void forEachLoopIn(const Box& box, const Visit& visit) const {
    if (order_.empty()) return;
    loopTree_.anyLeaf(0, box, [&](const BoxForest::Node& leaf) {
      for (std::uint32_t i = leaf.first; i < leaf.end; ++i) {
        if (boxes_[loopAt(i)].meets(box)) visit(loopAt(i));
      }
      return false;
    });
  }

 private:
  /// A bit for each edge of a leaf whose box meets `box`. All are tested at once.
  [[nodiscard]] std::uint32_t edgesMeeting(const BoxForest::Node& leaf, const Box& box) const {
    const std::size_t first = leaf.first - loops_.starts[0];
    std::uint32_t bits = 0;
#pragma GCC unroll 1
    for (std::size_t i = 0; i < BoxForest::kLeafItems; ++i) {
      // A negative difference means apart.
      const std::int32_t apart = (box.maxX - minX_[first + i]) | (maxX_[first + i] - box.minX) |
                                 (box.maxY - minY_[first + i]) | (maxY_[first + i] - box.minY);
      bits |= kBits[i] & ~static_cast<std::uint32_t>(apart >> 31);
    }
    return bits & ((1U << (leaf.end - leaf.first)) - 1);
  }

  [[nodiscard]] Box edgeBox(std::uint32_t vertex) const {
    const std::size_t place = vertex - loops_.starts[0];
    return {minX_[place], minY_[place], maxX_[place], maxY_[place]};
  }

  template <class Visit>
  bool anyEdgeIn(std::uint32_t loop, const Box& box, const Visit& visit) {
    return edges_.anyLeaf(treeOf(loop), box, [&](const BoxForest::Node& leaf) {
      for (std::uint32_t found = edgesMeeting(leaf, box); found != 0; found &= found - 1) {
        if (visit(EdgeId{loop, leaf.first + static_cast<std::uint32_t>(std::countr_zero(found))})) return true;
      }
      return false;
    });
  }

  [[nodiscard]] std::uint32_t loopAt(std::uint32_t place) const { return static_cast<std::uint32_t>(order_[place]); }
  std::uint32_t treeOf(std::uint32_t loop);
  [[nodiscard]] int windingOf(std::uint32_t loop, std::uint32_t node, GridPoint point) const;

  static constexpr std::array<std::uint32_t, BoxForest::kLeafItems> kBits{1, 2, 4, 8, 16, 32, 64, 128};

  PathsView loops_;
  std::vector<std::int32_t> minX_, minY_, maxX_, maxY_;  ///< of each edge of the loops that have trees; padded
  std::vector<std::uint32_t> advances_;
  std::vector<Box> boxes_;
  std::vector<std::uint64_t> order_;  ///< loops (low half) along a Z curve (high half)
  std::vector<std::uint32_t> roots_;
  BoxForest loopTree_, edges_;
};

}  // namespace burin
