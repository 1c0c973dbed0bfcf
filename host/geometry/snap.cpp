#include "host/geometry/snap.hpp"

#include <tuple>

#include "host/geometry/loop_index.hpp"
#include "host/geometry/simplify.hpp"

namespace burin {
namespace {

/// A vertex, and an edge that passes near it, by the places of their points.
struct NearMiss {
  std::uint32_t vertex, from, to;
};

std::vector<NearMiss> findNearMisses(const Paths& loops, std::span<const std::uint32_t> groups) {
  constexpr auto kReach = static_cast<std::int32_t>(kTouching);
  LoopIndex index;
  index.reset(loops.view());
  std::vector<NearMiss> found;
  for (std::uint32_t loop = 0; loop < loops.size(); ++loop) {
    const auto counts = [&](std::uint32_t other) { return groups.empty() || groups[other] != groups[loop]; };
    bool alone = true;
    index.forEachLoopIn(index.box(loop).grown(kReach), [&](std::uint32_t other) { alone = alone && !counts(other); });
    for (std::uint32_t vertex = loops.starts[loop]; !alone && vertex < loops.starts[loop + 1]; ++vertex) {
      const GridPoint point = loops.points[vertex];
      const Box around = boxOf(point, point).grown(kReach);
      index.forEachLoopIn(around, [&](std::uint32_t other) {
        if (!counts(other)) return;
        index.forEachEdgeIn(other, around, [&](EdgeId id) {
          const std::uint32_t next = id.vertex + 1 == loops.starts[other + 1] ? loops.starts[other] : id.vertex + 1;
          if (id.vertex != vertex && next != vertex &&
              distanceToSegment(vecOf(point), vecOf(loops.points[id.vertex]), vecOf(loops.points[next])) <= kTouching)
            found.push_back({vertex, id.vertex, next});
        });
      });
    }
  }
  return found;
}

}  // namespace

bool snapTogether(Paths& loops, std::span<const std::uint32_t> groups) {
  const std::vector<NearMiss> misses = findNearMisses(loops, groups);
  if (misses.empty()) return false;
  // A vertex moves once, and only onto an earlier one, which has its final place by then.
  Buffer<GridPoint>& points = loops.points;
  std::uint32_t moved = size32(points);
  for (const NearMiss& miss : misses) {
    for (const std::uint32_t end : {miss.from, miss.to}) {
      if (miss.vertex == moved || end > miss.vertex || distanceBetween(points[end], points[miss.vertex]) > kTouching)
        continue;
      points[miss.vertex] = points[end];
      moved = miss.vertex;
    }
  }
  std::vector<std::tuple<std::uint32_t, std::int64_t, std::int32_t, std::int32_t>> insertions;
  for (const auto [vertex, from, to] : misses) {
    const std::int64_t along = dotFrom(points[from], points[to], points[vertex]);
    if (along > 0 && along < dotFrom(points[from], points[to], points[to]))
      insertions.emplace_back(from, along, points[vertex].x, points[vertex].y);
  }
  std::ranges::sort(insertions);
  Paths snapped;
  auto next = insertions.begin();
  for (std::uint32_t loop = 0; loop < loops.size(); ++loop) {
    for (std::uint32_t vertex = loops.starts[loop]; vertex < loops.starts[loop + 1]; ++vertex) {
      snapped.points.push_back(points[vertex]);
      for (; next != insertions.end() && std::get<0>(*next) == vertex; ++next)
        snapped.points.push_back({std::get<2>(*next), std::get<3>(*next)});
    }
    snapped.endPath();
  }
  loops = std::move(snapped);
  return true;
}

bool addWithoutHairs(Path loop, double width, Paths& out) {
  const auto isHair = [&](GridPoint before, GridPoint tip, GridPoint after) {
    return dotFrom(tip, before, after) >= 0 &&
           static_cast<double>(std::abs(turnOf(before, tip, after))) <=
               width * std::max(distanceBetween(tip, before), distanceBetween(tip, after));
  };
  std::vector<GridPoint> kept;
  for (const GridPoint point : loop) {
    while (kept.size() >= 2 && isHair(kept[kept.size() - 2], kept.back(), point)) kept.pop_back();
    kept.push_back(point);
  }
  Path rest = kept;
  while (rest.size() >= 3) {
    if (isHair(rest[rest.size() - 2], rest.back(), rest.front())) {
      rest = rest.first(rest.size() - 1);
    } else if (isHair(rest.back(), rest.front(), rest[1])) {
      rest = rest.subspan(1);
    } else {
      break;
    }
  }
  append(out.points, rest);
  return out.endTidyLoop();
}

Paths tidied(const Paths& loops) {
  Paths tidy;
  for (std::uint32_t loop = 0; loop < loops.size(); ++loop) {
    append(tidy.points, loops[loop]);
    tidy.endTidyLoop();
  }
  return tidy;
}

}  // namespace burin
