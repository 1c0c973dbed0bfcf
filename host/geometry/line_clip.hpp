#pragma once

#include <optional>
#include <vector>

#include "host/geometry/loop_index.hpp"

namespace burin {

/// Cuts lines where they enter and leave an area.
class LineClipper {
 public:
  /// The area must outlive the clipper.
  explicit LineClipper(PathsView area) { index_.reset(area); }

  bool contains(GridPoint point) { return index_.windingAt(point) > 0; }

  /// Whether any edge of the area may pass through a box.
  bool hasEdgeIn(const Box& box) { return index_.hasEdgeIn(box); }

  /// Calls `visit(from, to, inside)` for each stretch of a segment in turn.
  template <class Visit>
  void split(Segment segment, const Visit& visit) {
    const bool touches = findCuts(segment);
    if (!touches && segment.from != segment.to) {
      // Along a line, the side can change only where the line touches an edge.
      const bool inside = last_ && last_->point == segment.from ? last_->inside : contains(segment.from);
      last_ = {segment.to, inside};
      return visit(segment.from, segment.to, inside);
    }
    GridPoint from = segment.from;
    for (const double cut : cuts_) {
      const GridPoint to = pointAlong(segment.from, segment.to, cut);
      if (to == from) continue;
      visit(from, to, contains(pointAlong(from, to, 0.5)));
      from = to;
    }
  }

 private:
  struct Known {
    GridPoint point;
    bool inside;
  };

  /// Looks a few lengths of a short segment further, so that one search also serves the segments that follow it.
  void findEdgesNear(const Box& box) {
    constexpr std::int32_t kWidestMargin = 100'000;
    if (searched_.minX <= box.minX && searched_.minY <= box.minY && searched_.maxX >= box.maxX &&
        searched_.maxY >= box.maxY && searched_.width() <= box.width() + 4 * kWidestMargin &&
        searched_.height() <= box.height() + 4 * kWidestMargin)
      return;
    searched_ = box.grown(6 * std::min(std::max(box.width(), box.height()), kWidestMargin / 6));
    near_.clear();
    index_.forEachEdgeIn(searched_, [&](EdgeId id) { near_.push_back(index_.segment(id)); });
  }

  /// False if no edge so much as touches the segment.
  bool findCuts(Segment segment) {
    const auto turn = [](Segment base, GridPoint point) {
      return static_cast<double>(turnOf(base.from, base.to, point));
    };
    const Box box = boxOf(segment.from, segment.to);
    findEdgesNear(box);
    cuts_.clear();
    bool touches = false;
    for (const Segment& edge : near_) {
      if (turn(segment, edge.from) * turn(segment, edge.to) > 0) continue;
      const double before = turn(edge, segment.from);
      const double after = turn(edge, segment.to);
      if (before * after > 0 || !box.meets(boxOf(edge.from, edge.to))) continue;
      touches = true;
      if (before * after < 0) cuts_.push_back(before / (before - after));
    }
    std::ranges::sort(cuts_);
    cuts_.push_back(1);
    return touches;
  }

  LoopIndex index_;
  Box searched_;
  std::vector<Segment> near_;  ///< the edges whose boxes meet `searched_`
  std::vector<double> cuts_;
  std::optional<Known> last_;
};

}  // namespace burin
