#pragma once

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
  bool hasEdgeIn(const Box& box) {
    bool found = false;
    index_.forEachEdgeIn(box, [&](EdgeId /*edge*/) { found = true; });
    return found;
  }

  /// Calls `visit(from, to, inside)` for each stretch of a segment in turn.
  template <class Visit>
  void split(Segment segment, const Visit& visit) {
    findCuts(segment);
    GridPoint from = segment.from;
    for (const double cut : cuts_) {
      const GridPoint to = pointAlong(segment.from, segment.to, cut);
      if (to == from) continue;
      visit(from, to, contains(pointAlong(from, to, 0.5)));
      from = to;
    }
  }

 private:
  void findCuts(Segment segment) {
    cuts_.clear();
    index_.forEachEdgeIn(boxOf(segment.from, segment.to), [&](EdgeId id) {
      const Segment edge = index_.segment(id);
      const auto turn = [](Segment base, GridPoint point) {
        return static_cast<double>(turnOf(base.from, base.to, point));
      };
      const double before = turn(edge, segment.from);
      const double after = turn(edge, segment.to);
      if (before * after < 0 && turn(segment, edge.from) * turn(segment, edge.to) <= 0) {
        cuts_.push_back(before / (before - after));
      }
    });
    std::ranges::sort(cuts_);
    cuts_.push_back(1);
  }

  LoopIndex index_;
  std::vector<double> cuts_;
};

}  // namespace burin
