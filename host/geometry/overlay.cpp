#include "host/geometry/overlay.hpp"

#include "host/geometry/contact_graph.hpp"
#include "host/geometry/segments.hpp"
#include "kernels/workspace.hpp"

namespace burin {
namespace {

class Overlay {
 public:
  OverlayFindings run(PathsView loops, int threshold, Area& out, bool measureDropped) {
    findings_ = {};
    index_.reset(loops);
    graph_.reset(index_);
    findContacts();
    if (!graph_.empty()) findings_.highestWinding = graph_.selectBoundary(threshold);
    if (!graph_.empty() && measureDropped) findings_.longestDropped = graph_.longestDropped();

    order_.clear();
    for (std::uint32_t loop = 0; loop < loops.size(); ++loop) {
      order_.push_back(std::uint64_t{clusters_.lowestOf(loop)} << 32 | loop);
    }
    if (!std::ranges::is_sorted(order_)) std::ranges::sort(order_);
    for (std::size_t i = 0; i < order_.size(); ++i) {
      const auto loop = static_cast<std::uint32_t>(order_[i]);
      if (graph_.involves(loop)) {
        graph_.traceFrom(loop, out.loops);
      } else {
        addLoneLoop(loop, threshold, out.loops);
      }
      const bool endsCluster = i + 1 == order_.size() || order_[i + 1] >> 32 != order_[i] >> 32;
      if (endsCluster && out.loops.size() > out.clusterStarts.back()) out.endCluster();
    }
    return findings_;
  }

 private:
  struct LoopState {
    int starSense = 0;
    int winding = 0;  ///< of the other loops round its first vertex
    bool meetsAnother = false;
  };

  bool addContacts(std::uint32_t loopA, std::uint32_t loopB) {
    bool met = false;
    index_.forEachClosePair(loopA, loopB, [&](EdgeId idA, Segment a, EdgeId idB, Segment b) {
      const ContactGraph::Contact contact = graph_.add(idA, a, idB, b);
      if (!met && contact != ContactGraph::Contact::kNone) {
        met = true;
        contact_ = {a, b};
      }
      findings_.rounded = findings_.rounded || contact == ContactGraph::Contact::kCrossing;
    });
    return met;
  }

  void findContacts() {
    const PathsView loops = index_.loops();
    states_.assign(loops.size(), {});
    for (std::uint32_t loop = 0; loop < loops.size(); ++loop) {
      states_[loop].starSense = starSense(loops[loop], index_.box(loop));
      if (states_[loop].starSense == 0 && addContacts(loop, loop) && findings_.selfCrossing++ == 0)
        findings_.firstSelfCrossing = meetingPlace(contact_.first, contact_.second);
    }
    clusters_.reset(loops.size());
    index_.findNeighbours(neighbours_);
    for (const auto& [a, b] : neighbours_) {
      clusters_.join(a, b);
      const bool met = addContacts(a, b);
      for (const auto& [loop, other] : {std::pair{a, b}, std::pair{b, a}}) {
        if (!met) states_[loop].winding += index_.windingAt(loops[loop][0], other);
        if (met && !std::exchange(states_[loop].meetsAnother, true) && findings_.overlapping++ == 0)
          findings_.firstOverlapping = meetingPlace(contact_.first, contact_.second);
      }
    }
  }

  /// A loop that meets nothing is kept or dropped whole.
  void addLoneLoop(std::uint32_t loop, int threshold, Paths& out) {
    const Path points = index_.loops()[loop];
    const LoopState& state = states_[loop];
    const bool counterClockwise = state.starSense != 0 ? state.starSense > 0 : doubledArea(points) > 0;
    const int onLeft = state.winding + (counterClockwise ? 1 : 0);
    findings_.highestWinding = std::max(findings_.highestWinding, onLeft);
    if (onLeft == threshold) {
      out.add(points);
    } else if (onLeft > threshold) {
      if (findings_.overlapping++ == 0) findings_.firstOverlapping = points[0];
    } else if (findings_.stray++ == 0) {
      findings_.firstStray = points[0];
    }
  }

  LoopIndex index_;
  ContactGraph graph_;
  DisjointSets clusters_;
  std::vector<LoopState> states_;
  std::vector<std::pair<std::uint32_t, std::uint32_t>> neighbours_;
  std::vector<std::uint64_t> order_;       ///< loops (low half) by cluster (high half)
  std::pair<Segment, Segment> contact_{};  ///< the first that addContacts() last found
  OverlayFindings findings_;
};

Area combine(PathsView a, PathsView b, bool reverseSecond, int threshold) {
  const Workspace<Paths> both;
  both->clear();
  both->add(a);
  if (reverseSecond) {
    both->addReversed(b);
  } else {
    both->add(b);
  }
  Area result;
  overlay(both->view(), threshold, result);
  return result;
}

}  // namespace

OverlayFindings overlay(PathsView loops, int threshold, Area& out, bool measureDropped) {
  return Workspace<Overlay>()->run(loops, threshold, out, measureDropped);
}

Area unite(PathsView a, PathsView b) { return combine(a, b, false, 1); }
Area intersect(PathsView a, PathsView b) { return combine(a, b, false, 2); }
Area subtract(PathsView from, PathsView away) { return combine(from, away, true, 1); }

}  // namespace burin
