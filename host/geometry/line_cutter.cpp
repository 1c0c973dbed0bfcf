#include "host/geometry/line_cutter.hpp"

namespace burin {
namespace {

constexpr double kShortestStretch = 5000;

double lengthOfStretch(const Stretch& stretch) {
  return perimeterOf(stretch.points) - distanceBetween(stretch.points.front(), stretch.points.back());
}

void extendStretch(Stretch& first, const Stretch& second) {
  first.points.insert(first.points.end(), second.points.begin() + 1, second.points.end());
}

}  // namespace

void joinStretches(std::vector<Stretch>& stretches, bool closed) {
  std::vector<Stretch> joined;
  for (Stretch& stretch : stretches) {
    if (!joined.empty() && joined.back().owner == stretch.owner) {
      extendStretch(joined.back(), stretch);
    } else {
      joined.push_back(std::move(stretch));
    }
  }
  if (closed && joined.size() > 1 && joined.front().owner == joined.back().owner) {
    extendStretch(joined.back(), joined.front());
    joined.erase(joined.begin());
  }
  stretches = std::move(joined);
}

std::size_t LineCutter::ownerOf(GridPoint point) {
  const auto holder = std::ranges::find_if(clippers_, [&](LineClipper& clipper) { return clipper.contains(point); });
  return static_cast<std::size_t>(holder - clippers_.begin());
}

std::vector<Stretch> LineCutter::cut(Path line) {
  std::vector<Stretch> stretches;
  const Box box = boxOf(line);
  if (std::ranges::any_of(clippers_, [&](LineClipper& clipper) { return clipper.hasEdgeIn(box); })) {
    for (std::size_t i = 1; i < line.size(); ++i) classify({line[i - 1], line[i]}, 0, stretches);
  }
  if (stretches.empty()) return {{ownerOf(line[0]), {line.begin(), line.end()}}};
  const bool closed = line.front() == line.back();
  joinStretches(stretches, closed);
  // A run of short stretches is not all given away: once it is long, its next member keeps its owner.
  double given = 0;
  std::size_t owner = std::ranges::max(stretches, {}, lengthOfStretch).owner;
  const auto firstLong =
      std::ranges::find_if(stretches, [](const Stretch& one) { return lengthOfStretch(one) >= kShortestStretch; });
  if (firstLong != stretches.end()) owner = firstLong->owner;
  for (Stretch& stretch : stretches) {
    if (stretch.owner != owner) given += lengthOfStretch(stretch);
    if (stretch.owner == owner || given >= kShortestStretch) {
      owner = stretch.owner;
      given = 0;
    }
    stretch.owner = owner;
  }
  joinStretches(stretches, closed);
  return stretches;
}

void LineCutter::classify(Segment segment, std::size_t owner, std::vector<Stretch>& stretches) {
  const auto extend = [&](GridPoint from, GridPoint to) {
    if (stretches.empty() || stretches.back().owner != owner) stretches.push_back({owner, {from}});
    stretches.back().points.push_back(to);
  };
  if (owner == clippers_.size()) return extend(segment.from, segment.to);
  clippers_[owner].split(segment, [&](GridPoint from, GridPoint to, bool inside) {
    if (inside) {
      extend(from, to);
    } else {
      classify({from, to}, owner + 1, stretches);
    }
  });
}

}  // namespace burin
