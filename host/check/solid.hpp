#pragma once

#include "host/check/line_index.hpp"
#include "host/slices.hpp"

namespace burin::checking {

inline Vec inMm(GridPoint point) { return {point.x * kMmPerGrid, point.y * kMmPerGrid}; }

/// Where a part's raw loops wind positively. It is never built as a polygon: its edges are those stretches of the
/// loops that have solid on their left only. It is for one thread.
class Solid {
 public:
  /// `grow` is the part's key. Edges stay where the file has them, and depths count from the grown edge.
  Solid(const SlicePart& part, double grow);

  [[nodiscard]] const LineIndex& edges() const { return edges_; }
  [[nodiscard]] bool empty() const { return edges_.size() == 0; }
  [[nodiscard]] double grow() const { return grow_; }
  /// The edges that join this one, or kNone where its loop dives under another.
  [[nodiscard]] std::uint32_t before(std::uint32_t edge) const { return links_[edge].before; }
  [[nodiscard]] std::uint32_t after(std::uint32_t edge) const { return links_[edge].after; }

  /// By the winding number of the raw loops, whatever `grow` is.
  [[nodiscard]] bool holds(Vec place) const { return windingAt(place) > 0; }
  /// Negative outside. It is right within `range` of 0, and else at least that far on the right side. Where growing
  /// closes a notch, it is too small.
  [[nodiscard]] double depthAt(Vec place, double range) const;
  /// The same, by some edges among which is the nearest.
  [[nodiscard]] double depthAmong(std::span<const std::uint32_t> edges, Vec place) const;

  /// Whether some edge is within `radius`; `edge` is where to start looking along the loop, and becomes that edge.
  bool followEdges(Vec place, double radius, std::uint32_t& edge) const;
  /// The same, but looks everywhere if that fails.
  bool findEdge(Vec place, double radius, std::uint32_t& edge) const;

 private:
  struct Side {
    Vec from, to;
  };
  /// Successive sides in a band of heights. Their loop winds round nothing left or right of itself.
  struct BandEntry {
    float left, right;
    std::uint32_t first, end;
  };
  struct Links {
    std::uint32_t before, after;
  };

  void addLoop(Path loop, PathRole role);
  void sortIntoBands();
  [[nodiscard]] int windingAt(Vec place) const;
  [[nodiscard]] std::vector<std::pair<std::uint32_t, double>> findCuts() const;
  bool keepAllEdges();
  void dropBuriedEdges();

  double grow_;
  std::vector<Side> sides_;  ///< of the raw loops
  std::vector<std::uint32_t> loopEnds_;
  CellGrid bandGrid_;
  Buckets<BandEntry> bands_;
  LineIndex edges_;
  std::vector<Links> links_;

  /// The last disc that was found free of edges, which saves most winding numbers.
  mutable struct {
    Vec centre;
    double radius = -Bounds::kFar;
    bool inside = false;
  } clear_;
};

}  // namespace burin::checking
