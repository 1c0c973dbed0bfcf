#include "host/geometry/contact_graph.hpp"

#include <cmath>
#include <numeric>

#include "host/cgal/exact_order.hpp"
#include "host/error.hpp"
#include "host/limits.hpp"

namespace burin {
namespace {

/// Shares are quotients of exact integers, good to about 1e-15. Closer than this, doubles cannot order them.
constexpr double kShareDoubt = 1e-13;

bool opposite(std::int64_t a, std::int64_t b) { return (a < 0 && b > 0) || (a > 0 && b < 0); }

double shareBetween(std::int64_t before, std::int64_t after) {
  return static_cast<double>(before) / (static_cast<double>(before) - static_cast<double>(after));
}

/// For a point on the line of an edge.
bool owns(Segment edge, GridPoint point) {
  const std::int64_t along = dotFrom(edge.from, edge.to, point);
  return along >= 0 && along < dotFrom(edge.from, edge.to, edge.to);
}

GridPoint stepBetween(GridPoint from, GridPoint to) { return {to.x - from.x, to.y - from.y}; }

/// Counter-clockwise from due left, so that the point LoopIndex::windingAt measures lies before every direction.
bool comesBefore(GridPoint a, GridPoint b) {
  const auto isUpper = [](GridPoint direction) { return direction.y > 0 || (direction.y == 0 && direction.x > 0); };
  return isUpper(a) != isUpper(b) ? isUpper(b) : turnOf({0, 0}, a, b) > 0;
}

}  // namespace

void ContactGraph::reset(LoopIndex& index) {
  index_ = &index;
  places_.clear();
  splits_.clear();
}

void ContactGraph::addTouch(EdgeId id, Segment edge, EdgeId touching, GridPoint vertex) {
  const double share = static_cast<double>(dotFrom(edge.from, edge.to, vertex)) /
                       static_cast<double>(dotFrom(edge.from, edge.to, edge.to));
  splits_.push_back({id, share, {vertex, vertex}, size32(places_)});
  splits_.push_back({touching, 0, {vertex, vertex}, size32(places_)});
  places_.push_back(vertex);
}

ContactGraph::Contact ContactGraph::add(EdgeId idA, Segment a, EdgeId idB, Segment b) {
  const std::int64_t bFrom = turnOf(a.from, a.to, b.from);
  const std::int64_t bTo = turnOf(a.from, a.to, b.to);
  if ((bFrom > 0 && bTo > 0) || (bFrom < 0 && bTo < 0)) return Contact::kNone;
  const std::int64_t aFrom = turnOf(b.from, b.to, a.from);
  const std::int64_t aTo = turnOf(b.from, b.to, a.to);
  if (places_.size() > limits::kContactsPerLayer) {
    throw InputError("its outlines cross or touch in more than {} places, which is the limit",
                     limits::kContactsPerLayer);
  }
  if (opposite(bFrom, bTo) && opposite(aFrom, aTo)) {
    const double share = shareBetween(aFrom, aTo);
    splits_.push_back({idA, share, b, size32(places_)});
    splits_.push_back({idB, shareBetween(bFrom, bTo), a, size32(places_)});
    places_.push_back(pointAlong(a.from, a.to, share));
    return Contact::kCrossing;
  }
  const bool onA = bFrom == 0 && owns(a, b.from);
  const bool onB = aFrom == 0 && a.from != b.from && owns(b, a.from);
  if (onA) addTouch(idA, a, idB, b.from);
  if (onB) addTouch(idB, b, idA, a.from);
  return onA || onB ? Contact::kTouch : Contact::kNone;
}

int ContactGraph::compare(const Split& a, const Split& b) const {
  if (a.edge.vertex != b.edge.vertex) return a.edge.vertex < b.edge.vertex ? -1 : 1;
  if (std::abs(a.share - b.share) > kShareDoubt) return a.share < b.share ? -1 : 1;
  if (a.other.from == b.other.from && a.other.to == b.other.to) return 0;
  if (a.other.from == b.other.to && a.other.to == b.other.from) return 0;
  return exactOrderAlong(index_->segment(a.edge), a.other, b.other);
}

void ContactGraph::mergeSplits() {
  std::sort(splits_.begin(), splits_.end(), [&](const Split& a, const Split& b) { return compare(a, b) < 0; });
  samePlace_.reset(places_.size());
  std::size_t kept = 1;
  for (std::size_t i = 1; i < splits_.size(); ++i) {
    if (compare(splits_[kept - 1], splits_[i]) == 0) {
      samePlace_.join(splits_[kept - 1].node, splits_[i].node);
    } else {
      splits_[kept++] = splits_[i];
    }
  }
  splits_.resize(kept);
  firstArcs_.assign(index_->loops().size() + 1, 0);
  for (Split& split : splits_) {
    split.node = samePlace_.lowestOf(split.node);
    ++firstArcs_[split.edge.loop + 1];
  }
  std::partial_sum(firstArcs_.begin(), firstArcs_.end(), firstArcs_.begin());
}

void ContactGraph::buildSpokes() {
  const PathsView loops = index_->loops();
  // Counted two places on, so that filling moves each node's start into its own place.
  firstSpokes_.assign(places_.size() + 2, 0);
  for (const Split& split : splits_) firstSpokes_[split.node + 2] += 2;
  std::partial_sum(firstSpokes_.begin(), firstSpokes_.end(), firstSpokes_.begin());
  spokes_.resize(2 * splits_.size());
  arcs_.assign(splits_.size(), {});
  for (std::uint32_t arc = 0; arc < splits_.size(); ++arc) {
    const Split& split = splits_[arc];
    const auto [loop, vertex] = split.edge;
    const std::uint32_t previous = (arc == firstArcs_[loop] ? firstArcs_[loop + 1] : arc) - 1;
    arcs_[previous].following = arc;
    const Segment leaving = index_->segment(split.edge);
    const Segment arriving =
        split.share > 0 ? leaving
                        : index_->segment({loop, (vertex == loops.starts[loop] ? loops.starts[loop + 1] : vertex) - 1});
    spokes_[firstSpokes_[split.node + 1]++] = {stepBetween(leaving.from, leaving.to), arc, true};
    spokes_[firstSpokes_[split.node + 1]++] = {stepBetween(arriving.to, arriving.from), previous, false};
  }
  for (std::size_t node = 0; node < places_.size(); ++node) {
    std::sort(spokes_.begin() + firstSpokes_[node], spokes_.begin() + firstSpokes_[node + 1],
              [](const Spoke& a, const Spoke& b) { return comesBefore(a.direction, b.direction); });
  }
  for (std::uint32_t spoke = 0; spoke < spokes_.size(); ++spoke) {
    Arc& arc = arcs_[spokes_[spoke].arc];
    (spokes_[spoke].outgoing ? arc.outSpoke : arc.inSpoke) = spoke;
  }
}

ContactGraph::Seed ContactGraph::seedOn(std::uint32_t loop) {
  const Path points = index_->loops()[loop];
  const int winding = index_->windingAt(points[0]);
  const Split& first = splits_[firstArcs_[loop]];
  if (first.share == 0 && first.edge.vertex == index_->loops().starts[loop]) {
    return {first.node, firstSpokes_[first.node], winding};
  }
  const bool measuredOnRight = comesBefore(stepBetween(points[0], points[1]), stepBetween(points[0], points.back()));
  const std::uint32_t lastArc = firstArcs_[loop + 1] - 1;
  return {splits_[lastArc].node, arcs_[lastArc].outSpoke, measuredOnRight ? winding : winding - 1};
}

// Spokes that point the same way belong to arcs that lie on each other. They count as one bundle.
int ContactGraph::windAround(Seed seed, int threshold) {
  const std::uint32_t first = firstSpokes_[seed.node];
  const std::uint32_t end = firstSpokes_[seed.node + 1];
  int before = seed.winding;
  for (std::uint32_t spoke = first; comesBefore(spokes_[spoke].direction, spokes_[seed.spoke].direction); ++spoke) {
    before -= spokes_[spoke].outgoing ? 1 : -1;
  }
  int highest = before;
  for (std::uint32_t bundle = first; bundle < end;) {
    std::uint32_t bundleEnd = bundle;
    int after = before;
    do {
      after += spokes_[bundleEnd++].outgoing ? 1 : -1;
    } while (bundleEnd < end && !comesBefore(spokes_[bundle].direction, spokes_[bundleEnd].direction));
    bool needsArc = before < threshold && after >= threshold;
    for (; bundle < bundleEnd; ++bundle) {
      const Spoke& spoke = spokes_[bundle];
      Arc& arc = arcs_[spoke.arc];
      if (spoke.outgoing) arc.onBoundary = std::exchange(needsArc, false);
      const std::uint32_t farNode = splits_[spoke.outgoing ? arc.following : spoke.arc].node;
      if (std::exchange(reached_[farNode], 1) == 0) {
        pending_.push_back({farNode, spoke.outgoing ? arc.inSpoke : arc.outSpoke, after});
      }
    }
    before = after;
    highest = std::max(highest, after);
  }
  return highest;
}

int ContactGraph::selectBoundary(int threshold) {
  mergeSplits();
  buildSpokes();
  reached_.assign(places_.size(), 0);
  int highest = 0;
  for (const Split& split : splits_) {
    if (reached_[split.node] != 0) continue;
    pending_.push_back(seedOn(split.edge.loop));
    reached_[pending_.back().node] = 1;
    while (!pending_.empty()) {
      const Seed seed = pending_.back();
      pending_.pop_back();
      highest = std::max(highest, windAround(seed, threshold));
    }
  }
  return highest;
}

/// The sharpest left turn, so that areas which touch in a point keep their own loops.
std::uint32_t ContactGraph::nextOnBoundary(std::uint32_t arc) const {
  const std::uint32_t node = splits_[arcs_[arc].following].node;
  std::uint32_t spoke = arcs_[arc].inSpoke;
  do {
    spoke = (spoke == firstSpokes_[node] ? firstSpokes_[node + 1] : spoke) - 1;
  } while (!spokes_[spoke].outgoing || !arcs_[spokes_[spoke].arc].onBoundary);
  return spokes_[spoke].arc;
}

void ContactGraph::appendArc(std::uint32_t arc, Paths& out) const {
  const PathsView loops = index_->loops();
  const Split& from = splits_[arc];
  const Split& to = splits_[arcs_[arc].following];
  out.points.push_back(places_[from.node]);
  const GridPoint* next = loops.points + from.edge.vertex + 1;
  if (arcs_[arc].following <= arc) {
    append(out.points, Path(next, loops.points + loops.starts[from.edge.loop + 1]));
    next = loops.points + loops.starts[from.edge.loop];
  }
  append(out.points, Path(next, loops.points + to.edge.vertex + 1));
}

double ContactGraph::longestDropped() const {
  double longest = 0;
  Paths scratch;
  for (std::size_t loop = 0; loop + 1 < firstArcs_.size(); ++loop) {
    double first = -1;  // a run may go on past the loop's last arc into its first
    double run = 0;
    for (std::uint32_t arc = firstArcs_[loop]; arc < firstArcs_[loop + 1]; ++arc) {
      if (arcs_[arc].onBoundary) {
        if (first < 0) first = run;
        run = 0;
        continue;
      }
      scratch.clear();
      appendArc(arc, scratch);
      scratch.points.push_back(places_[splits_[arcs_[arc].following].node]);
      for (std::size_t i = 1; i < scratch.points.size(); ++i)
        run += distanceBetween(scratch.points[i - 1], scratch.points[i]);
      longest = std::max(longest, run);
    }
    longest = std::max(longest, run + first);
  }
  return longest;
}

void ContactGraph::traceFrom(std::uint32_t loop, Paths& out) {
  for (std::uint32_t start = firstArcs_[loop]; start < firstArcs_[loop + 1]; ++start) {
    if (!arcs_[start].onBoundary || arcs_[start].traced) continue;
    for (std::uint32_t arc = start; !std::exchange(arcs_[arc].traced, true); arc = nextOnBoundary(arc)) {
      appendArc(arc, out);
    }
    // Rounding may have turned a sliver a grid step or two wide inside out.
    const Box box = boxOf(out.pending());
    if (std::abs(doubledArea(out.pending())) <= 2 * (std::int64_t{box.width()} + box.height())) {
      out.dropPending();
    } else {
      out.endTidyLoop();
    }
  }
}

}  // namespace burin
