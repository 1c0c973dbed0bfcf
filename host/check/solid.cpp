#include "host/check/solid.hpp"

#include "host/run_state.hpp"

namespace burin::checking {
namespace {

/// Far under the 10 nm grid of the input, and over the rounding of doubles.
constexpr double kOnLine = 4e-12, kBeside = 4e-11, kNoLength = 1e-7;

using Cut = std::pair<std::uint32_t, double>;

/// Adds the distances along `line` at which `other` meets it, if it comes to its straight line at all.
bool addCuts(std::uint32_t id, const Line& line, const Line& other, std::vector<Cut>& cuts) {
  const double start = line.sideOf(other.from);
  const double end = line.sideOf(other.to());
  if (std::min(start, end) > kOnLine || std::max(start, end) < -kOnLine) return false;
  const auto add = [&](Vec place) {
    const double distance = dot(line.along, place - line.from);
    if (distance > -kNoLength && distance < line.length + kNoLength)
      cuts.emplace_back(id, std::clamp(distance, 0.0, line.length));
  };
  if (std::abs(start) <= kOnLine) add(other.from);
  if (std::abs(end) <= kOnLine) add(other.to());
  if (std::min(std::abs(start), std::abs(end)) > kOnLine) add(other.at(other.length * start / (start - end)));
  return true;
}

/// The signed distance to the nearest of some edges. Beyond a sharp corner or beside a hair, edges that are as near
/// disagree on the side, and the winding number tells it.
struct NearestEdge {
  double left = Bounds::kFar, right = Bounds::kFar;

  void offer(const Line& edge, Vec place) {
    double& least = edge.sideOf(place) > 0 ? left : right;
    least = std::min(least, edge.squaredDistance(place));
  }
  [[nodiscard]] double squaredDistance() const { return std::min(left, right); }
  [[nodiscard]] double depth(const Solid& solid, Vec place) const {
    const bool tied = std::max(left, right) < 1.001 * squaredDistance() + 1e-9;
    return std::copysign(std::sqrt(squaredDistance()), (tied ? solid.holds(place) : left < right) ? 1 : -1);
  }
};

}  // namespace

Solid::Solid(const SlicePart& part, double grow) : grow_(grow) {
  sides_.reserve(part.paths.points.size());
  for (std::uint32_t path = 0; path < part.paths.size(); ++path) {
    if (isLoop(part.tags[path].role) && part.paths[path].size() > 2) addLoop(part.paths[path], part.tags[path].role);
  }
  if (sides_.empty()) return;
  std::vector<Line> lines(sides_.size());
  std::ranges::transform(sides_, lines.begin(), [](const Side& side) { return Line::between(side.from, side.to); });
  edges_ = LineIndex(std::move(lines));
  sortIntoBands();
  dropBuriedEdges();
}

void Solid::addLoop(Path loop, PathRole role) {
  // Unsigned, so that a sum may wrap on its way to a total that fits.
  std::uint64_t sum = 0;
  for (std::size_t i = 2; i < loop.size(); ++i)
    sum += static_cast<std::uint64_t>(turnOf(loop[0], loop[i - 1], loop[i]));
  const auto area = static_cast<std::int64_t>(sum);
  const bool reversed = (role == PathRole::kOuter && area < 0) || (role == PathRole::kHole && area > 0);
  const std::size_t first = sides_.size();
  GridPoint from = reversed ? loop.front() : loop.back();
  for (std::size_t i = 0; i < loop.size(); ++i) {
    const GridPoint to = loop[reversed ? loop.size() - 1 - i : i];
    if (to != from) sides_.push_back({inMm(from), inMm(to)});
    from = to;
  }
  if (sides_.size() > first) loopEnds_.push_back(size32(sides_));
}

void Solid::sortIntoBands() {
  double rise = edges_.box().size().y;
  for (const Side& side : sides_) rise += std::abs(side.to.y - side.from.y);
  const Bounds& box = edges_.box();
  bandGrid_ = CellGrid({box.low, {box.low.x, box.high.y}}, 6 * rise / static_cast<double>(sides_.size()));

  std::vector<std::pair<std::size_t, BandEntry>> entries;
  std::uint32_t first = 0;
  for (const std::uint32_t end : loopEnds_) {
    constexpr double kRounding = 0.001;
    Bounds loop;
    for (std::uint32_t id = first; id < end; ++id) loop.add(sides_[id].from);
    const auto enter = [&](std::size_t band, std::uint32_t from, std::uint32_t to) {
      entries.push_back(
          {band, {static_cast<float>(loop.low.x - kRounding), static_cast<float>(loop.high.x + kRounding), from, to}});
    };
    std::size_t band = bandGrid_.rowOf(sides_[first].from.y);
    for (std::uint32_t id = first; id < end; ++id) {
      for (const std::size_t target = bandGrid_.rowOf(sides_[id].to.y); band != target;
           band = band < target ? band + 1 : band - 1)
        enter(band, std::exchange(first, id), id + 1);
    }
    enter(band, std::exchange(first, end), end);
  }
  bands_.fill(bandGrid_.size(), [&](const auto& put) {
    for (const auto& [band, entry] : entries) put(band, entry);
  });
}

int Solid::windingAt(Vec place) const {
  if (sides_.empty()) return 0;
  int winding = 0;
  const auto x = static_cast<float>(place.x);
  for (const BandEntry& entry : bands_[bandGrid_.rowOf(place.y)]) {
    if (x < entry.left || x > entry.right) continue;
    for (const auto& [from, to] : std::span(sides_).subspan(entry.first, entry.end - entry.first)) {
      const int rises = static_cast<int>(from.y <= place.y) - static_cast<int>(to.y <= place.y);
      if (rises != 0 && rises * cross(to - from, place - from) > 0) winding += rises;
    }
  }
  return winding;
}

std::vector<Cut> Solid::findCuts() const {
  std::vector<std::uint32_t> next(sides_.size());
  std::iota(next.begin(), next.end(), 1U);
  std::uint32_t first = 0;
  for (const std::uint32_t end : loopEnds_) next[end - 1] = std::exchange(first, end);

  std::vector<Cut> cuts;
  const auto compare = [&](LineIndex::Stretch one, LineIndex::Stretch other) {
    for (std::uint32_t a = one.first; a < one.end; ++a) {
      for (std::uint32_t b = other.first; b < other.end; ++b) {
        const bool joined = next[a] == b || next[b] == a;
        if (a == b || (joined && dot(edges_[a].along, edges_[b].along) > -0.999)) continue;
        if (addCuts(a, edges_[a], edges_[b], cuts)) addCuts(b, edges_[b], edges_[a], cuts);
      }
    }
  };
  for (std::size_t bucket = 0; bucket < edges_.buckets().size(); ++bucket) {
    const std::span<const LineIndex::Stretch> stretches = edges_.buckets()[bucket];
    // A chain that never turns by a right angle cannot meet itself.
    const auto goesOn = [&](std::size_t i) {
      return next[stretches[i - 1].end - 1] == stretches[i].first &&
             dot(edges_[stretches[0].first].along, edges_[stretches[i].first].along) > 0.5;
    };
    std::size_t chain = 1;
    while (chain < stretches.size() && goesOn(chain)) ++chain;
    for (std::size_t i = chain; i < stretches.size(); ++i) {
      for (const LineIndex::Stretch other : stretches.first(i)) compare(stretches[i], other);
    }
  }
  std::ranges::sort(cuts);
  return cuts;
}

/// If no loops meet, each is an edge all along or nowhere. False unless all are.
bool Solid::keepAllEdges() {
  std::uint32_t first = 0;
  links_.resize(sides_.size());
  for (const std::uint32_t end : loopEnds_) {
    if (windingAt(edges_[first].movedLeft(kBeside).middle()) != 1) return false;
    for (std::uint32_t id = first; id < end; ++id) links_[id] = {id - 1, id + 1};
    links_[first].before = end - 1;
    links_[end - 1].after = std::exchange(first, end);
  }
  return true;
}

void Solid::dropBuriedEdges() {
  const std::vector<Cut> cuts = findCuts();
  if (cuts.empty() && keepAllEdges()) return;
  links_.clear();

  // Between two cuts, a loop is an edge all along or nowhere.
  std::vector<Line> kept;
  kept.reserve(sides_.size());
  links_.reserve(sides_.size());
  auto cut = cuts.begin();
  std::uint32_t first = 0;
  for (const std::uint32_t end : loopEnds_) {
    stopIfRequested();
    const std::uint32_t firstKept = size32(kept);
    bool known = false;
    bool isEdge = false;
    const auto offer = [&](const Line& piece) {
      if (piece.length < kNoLength) return;
      if (!std::exchange(known, true))
        isEdge = holds(piece.movedLeft(kBeside).middle()) && !holds(piece.movedLeft(-kBeside).middle());
      if (isEdge) kept.push_back(piece);
    };
    for (; first < end; ++first) {
      double start = 0;
      for (; cut != cuts.end() && cut->first == first; ++cut) {
        offer(edges_[first].part(start, cut->second));
        start = cut->second;
        known = false;
      }
      offer(edges_[first].part(start, edges_[first].length));
    }
    links_.resize(kept.size(), {LineIndex::kNone, LineIndex::kNone});
    for (std::uint32_t id = firstKept; id < kept.size(); ++id) {
      const std::uint32_t following = id + 1 < kept.size() ? id + 1 : firstKept;
      const Vec step = kept[following].from - kept[id].to();
      if (dot(step, step) > squared(3 * kNoLength)) continue;
      links_[id].after = following;
      links_[following].before = id;
    }
  }
  edges_ = LineIndex(std::move(kept));
}

double Solid::depthAt(Vec place, double range) const {
  const double radius = range + std::abs(grow_);
  const double moved = lengthOf(place - clear_.centre);
  if (moved + radius <= clear_.radius) return grow_ + (clear_.inside ? 1 : -1) * (clear_.radius - moved);
  NearestEdge nearest;
  edges_.forEachIn(boxAround(place, radius), [&](std::uint32_t id) { nearest.offer(edges_[id], place); });
  if (nearest.squaredDistance() <= radius * radius) {
    const double depth = nearest.depth(*this, place);
    clear_ = {place, std::abs(depth), depth > 0};
    return grow_ + depth;
  }
  clear_ = {place, radius, moved < clear_.radius + radius ? clear_.inside : holds(place)};
  return grow_ + (clear_.inside ? radius : -radius);
}

double Solid::depthAmong(std::span<const std::uint32_t> edges, Vec place) const {
  NearestEdge nearest;
  for (const std::uint32_t id : edges) nearest.offer(edges_[id], place);
  return grow_ + nearest.depth(*this, place);
}

bool Solid::followEdges(Vec place, double radius, std::uint32_t& edge) const {
  if (edge == LineIndex::kNone) return false;
  constexpr int kMostSteps = 6;
  const bool forwards = dot(edges_[edge].along, place - edges_[edge].from) > 0;
  double last = Bounds::kFar;
  std::uint32_t at = edge;
  for (int step = 0; step < kMostSteps && at != LineIndex::kNone; ++step) {
    const double distance = edges_[at].squaredDistance(place);
    if (distance <= radius * radius) {
      edge = at;
      return true;
    }
    if (distance >= std::exchange(last, distance)) break;
    at = forwards ? after(at) : before(at);
  }
  return false;
}

bool Solid::findEdge(Vec place, double radius, std::uint32_t& edge) const {
  if (radius <= 0) return false;
  if (followEdges(place, radius, edge)) return true;
  const std::uint32_t found = edges_.nearest(place, radius);
  if (found != LineIndex::kNone) edge = found;
  return found != LineIndex::kNone;
}

}  // namespace burin::checking
