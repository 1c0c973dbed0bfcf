#pragma once

#include <cstdint>
#include <vector>

#include "host/geometry/disjoint_sets.hpp"
#include "host/geometry/loop_index.hpp"

namespace burin {

/// The planar graph of loops that cross or touch. Nodes are the places of contact, and arcs the stretches of loop
/// between them. Every decision is exact; only the coordinates of a crossing are rounded, on output.
class ContactGraph {
 public:
  enum class Contact { kNone, kTouch, kCrossing };

  void reset(LoopIndex& index);
  /// Records where two edges meet, if they do. An edge owns its first vertex but not its last.
  Contact add(EdgeId idA, Segment a, EdgeId idB, Segment b);
  [[nodiscard]] bool empty() const { return places_.empty(); }

  /// Finds the arcs that part winding numbers below `threshold` from the others. Returns the highest winding number.
  int selectBoundary(int threshold);
  [[nodiscard]] bool involves(std::uint32_t loop) const { return !empty() && firstArcs_[loop] != firstArcs_[loop + 1]; }
  /// The length of the longest stretch of any loop that is not on the boundary.
  [[nodiscard]] double longestDropped() const;
  /// Adds the boundary loops that run along this loop and have not been added yet.
  void traceFrom(std::uint32_t loop, Paths& out);

 private:
  /// A place on an edge. After sorting, each also stands for the arc that starts there.
  struct Split {
    EdgeId edge;
    double share;   ///< of the way along the edge; exactly 0 at its first vertex
    Segment other;  ///< the edge that crosses here, or the vertex that touches, twice
    std::uint32_t node;
  };
  /// One end of an arc, pointing away from its node.
  struct Spoke {
    GridPoint direction;
    std::uint32_t arc;
    bool outgoing;
  };
  struct Arc {
    std::uint32_t following;  ///< along the same loop
    std::uint32_t outSpoke, inSpoke;
    bool onBoundary, traced;
  };
  /// The winding number just clockwise of a spoke.
  struct Seed {
    std::uint32_t node, spoke;
    int winding;
  };

  void addTouch(EdgeId id, Segment edge, EdgeId touching, GridPoint vertex);
  [[nodiscard]] int compare(const Split& a, const Split& b) const;
  void mergeSplits();
  void buildSpokes();
  Seed seedOn(std::uint32_t loop);
  int windAround(Seed seed, int threshold);
  [[nodiscard]] std::uint32_t nextOnBoundary(std::uint32_t arc) const;
  void appendArc(std::uint32_t arc, Paths& out) const;

  LoopIndex* index_ = nullptr;
  std::vector<GridPoint> places_;
  std::vector<Split> splits_;
  DisjointSets samePlace_;
  std::vector<std::uint32_t> firstArcs_, firstSpokes_;
  std::vector<Spoke> spokes_;
  std::vector<Arc> arcs_;
  std::vector<std::uint8_t> reached_;
  std::vector<Seed> pending_;
};

}  // namespace burin
