#include "host/parts/overlaps.hpp"

#include "host/geometry/closeness.hpp"
#include "host/geometry/overlay.hpp"
#include "host/geometry/segments.hpp"
#include "host/geometry/snap.hpp"

namespace burin {
namespace {

constexpr std::size_t kMostOverlapsPerLayer = 8;

struct StandingPart {
  const BuildEntry* entry;
  const Outline* outline;
  std::size_t copy;
  Box box;

  [[nodiscard]] GridPoint shift() const { return entry->copies[copy]; }
  [[nodiscard]] std::uint32_t row() const { return entry->partRow(outline->part, copy); }
};

std::optional<GridPoint> sharedSolid(const Area& own, Area other, GridPoint shift) {
  for (GridPoint& point : other.loops.points) point = shifted(point, shift);
  other = clustersAround(other, own, 0);
  const Area both = intersect(clustersAround(own, other, 0).view(), other.view());
  for (std::uint32_t loop = 0; loop < both.loops.size(); ++loop) {
    // A strip as narrow as the rounding of two parts that touch is none.
    if (static_cast<double>(doubledArea(both.loops[loop])) > 2 * kTouching * perimeterOf(both.loops[loop]))
      return both.loops[loop][0];
  }
  return std::nullopt;
}

template <class Visit>
void forEachLineSegment(const Outline& outline, const Visit& visit) {
  for (std::uint32_t line = 0; line < outline.lines.size(); ++line)
    forEachSegment(outline.lines[line], outline.tags[line].role == PathRole::kStrokes, visit);
}

/// Lines have no solid. They overlap a part if a good share of a sample of them meet its lines or its solid; or, with
/// `onlyAlong`, lie along its lines.
std::optional<GridPoint> sharedMarks(const Outline& finished, const Outline& other, GridPoint shift, bool onlyAlong) {
  constexpr std::size_t kSample = 16;
  std::vector<Segment> near;
  forEachLineSegment(finished, [&](Segment mark) {
    mark = {shifted(mark.from, {-shift.x, -shift.y}), shifted(mark.to, {-shift.x, -shift.y})};
    if (boxOf(mark.from, mark.to).meets(other.box)) near.push_back(mark);
  });
  LoopIndex solid;
  solid.reset(other.solid.view());
  std::vector<GridPoint> hits;
  const std::size_t tries = std::min(kSample, near.size());
  for (std::size_t i = 0; i < tries; ++i) {
    const Segment mark = near[i * near.size() / tries];
    const GridPoint middle = pointAlong(mark.from, mark.to, 0.5);
    constexpr double kSameLine = 10 * kTouching;
    const Box box = boxOf(mark.from, mark.to).grown(static_cast<std::int32_t>(kSameLine));
    const auto liesOn = [&](Segment its, double share) {
      return distanceToSegment(vecOf(pointAlong(mark.from, mark.to, share)), vecOf(its.from), vecOf(its.to)) <=
             kSameLine;
    };
    bool meets = !onlyAlong && solid.windingAt(middle) > 0;
    forEachLineSegment(other, [&](Segment its) {
      if (meets || !box.meets(boxOf(its.from, its.to))) return;
      meets = onlyAlong ? (liesOn(its, 0.1) && liesOn(its, 0.4)) || (liesOn(its, 0.6) && liesOn(its, 0.9))
                        : distanceBetween(mark, its) == 0;
    });
    if (meets) hits.push_back(shifted(middle, shift));
  }
  return 4 * hits.size() > tries ? std::optional(hits[0]) : std::nullopt;
}

class OverlapFinder {
 public:
  /// A place in the overlap, before `a` is moved to its place.
  std::optional<GridPoint> find(const StandingPart& a, const StandingPart& b) {
    const GridPoint shift{b.shift().x - a.shift().x, b.shift().y - a.shift().y};
    // The neighbours in an array all stand alike to each other.
    const auto [known, isNew] = known_.try_emplace({a.outline, b.outline, shift.x, shift.y});
    if (!isNew) return known->second;
    if (!a.entry->finished() && !b.outline->solid.empty() && comesNear(a.outline->solid, b.outline->box.shifted(shift)))
      known->second = sharedSolid(a.outline->solid, b.outline->solid, shift);
    const bool sheets = !a.entry->finished() || (b.entry->support() && b.outline->solid.empty());
    if (!known->second && !a.outline->lines.empty() && !(sheets && b.outline->lines.empty()))
      known->second = sharedMarks(*a.outline, *b.outline, shift, sheets);
    return known->second;
  }

 private:
  /// Cheap for each of many small parts that stand in the bays of a large one.
  bool comesNear(const Area& solid, const Box& box) {
    const auto [index, isNew] = indices_.try_emplace(&solid);
    if (isNew) index->second.reset(solid.view());
    return index->second.hasEdgeIn(box) || index->second.windingAt(box.centre()) > 0;
  }

  std::map<std::tuple<const Outline*, const Outline*, std::int32_t, std::int32_t>, std::optional<GridPoint>> known_;
  std::map<const Area*, LoopIndex> indices_;
};

}  // namespace

void findOverlaps(std::span<const LevelWindow> windows, Findings& findings) {
  std::vector<StandingPart> parts;
  for (const LevelWindow& window : windows) {
    for (const Outline& outline : window.at(0)->outlines()) {
      if (outline.box.empty()) continue;
      for (std::size_t copy = 0; copy < window.entry->copies.size(); ++copy)
        parts.push_back({window.entry, &outline, copy, outline.box.shifted(window.entry->copies[copy])});
    }
  }
  std::ranges::stable_sort(parts, {}, [](const StandingPart& part) { return part.box.minX; });
  const auto weightOf = [](const StandingPart& part) {
    return std::pair(part.entry->finished(), part.outline->solid.loops.points.size());
  };
  OverlapFinder finder;
  std::size_t found = 0;
  for (auto one = parts.begin(); one != parts.end(); ++one) {
    for (auto two = one + 1; two != parts.end() && two->box.minX <= one->box.maxX; ++two) {
      if (!one->box.meets(two->box)) continue;
      const auto [a, b] = weightOf(*one) >= weightOf(*two) ? std::pair(one, two) : std::pair(two, one);
      if (a->entry->finished() && a->entry->settings == b->entry->settings && a->copy == b->copy) continue;
      const std::optional<GridPoint> place = finder.find(*a, *b);
      if (!place) continue;
      findings.push_back({Oddity::kOverlappingParts, std::min(a->row(), b->row()), std::max(a->row(), b->row()), 1,
                          shifted(*place, a->shift())});
      if (++found == kMostOverlapsPerLayer) return;
    }
  }
}

}  // namespace burin
