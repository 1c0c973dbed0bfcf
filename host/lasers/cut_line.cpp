#include "host/lasers/cut_line.hpp"

namespace burin {
namespace {

/// Directions are judged on about this many loads.
constexpr std::size_t kJudgedLoads = 160;
/// A cut across the gas counts as so much longer.
constexpr double kAcrossGasCost = 2.5;
/// So does one along the marks. It divides stripes, where the other follows their borders.
constexpr double kAlongMarksCost = 1.4;
/// Loads go whole, so a line through more than this share of them says nothing of their border.
constexpr double kMostCrossed = 0.6;
constexpr double kThinnestLoad = 0.05;

bool ranksLower(const RankedLoad& a, const RankedLoad& b) {
  return a.rank < b.rank || (a.rank == b.rank && a.index < b.index);
}

Vec leftOf(Vec direction) { return {-direction.y, direction.x}; }

/// Half of a load's extent.
double reachOf(const Load& load, Vec direction) {
  return std::abs(dot(load.along, direction)) + std::abs(dot(load.across, direction));
}

/// Evenly over the list, but out of step with its rows.
std::vector<RankedLoad> someOf(std::span<const RankedLoad> chosen) {
  if (chosen.size() <= kJudgedLoads) return {chosen.begin(), chosen.end()};
  std::vector<RankedLoad> some;
  const double stride = static_cast<double>(chosen.size()) / kJudgedLoads;
  for (int i = 0; i < static_cast<int>(kJudgedLoads); ++i)
    some.push_back(chosen[std::min(static_cast<std::size_t>((i + spreadOver(i)) * stride), chosen.size() - 1)]);
  return some;
}

/// Of a few loads among many, a line would meet next to none. So each stands for a square round it.
double sparsenessOf(std::span<const Load> loads, std::span<const RankedLoad> some, std::size_t count) {
  if (count == some.size()) return 0;
  double area = 0;
  for (const RankedLoad& each : some) area += 4 * std::abs(cross(loads[each.index].along, loads[each.index].across));
  const auto judged = static_cast<double>(some.size());
  return std::sqrt(area / judged * static_cast<double>(count) / judged) / 2;
}

double timeOf(std::span<const RankedLoad> loads) {
  double time = 0;
  for (const RankedLoad& each : loads) time += each.time;
  return time;
}

/// Whether much of the work is in marks that span much of its width. Only a border along them is then straight.
bool haveLongMarks(std::span<const Load> loads, std::span<const RankedLoad> some, Vec along) {
  constexpr double kLongestShortMark = 12;
  Bounds extent;
  for (const RankedLoad& each : some) {
    const Load& load = loads[each.index];
    for (const double side : {-1.0, 1.0}) extent.add(Vec{dot(load.centre, along) + side * reachOf(load, along), 0});
  }
  double time = 0;
  for (const RankedLoad& each : some)
    time += 2 * reachOf(loads[each.index], along) > std::max(kLongestShortMark, extent.size().x / 8) ? each.time : 0;
  return time > timeOf(some) / 4;
}

}  // namespace

std::size_t takeLowest(std::span<RankedLoad> loads, double wanted) {
  auto low = loads.begin();
  auto high = loads.end();
  while (low != high) {
    const auto middle = low + (high - low) / 2;
    std::nth_element(low, middle, high, ranksLower);
    // In whole nanoseconds, so that the sum does not depend on the order in which the library leaves them.
    std::int64_t nanoseconds = 0;
    for (auto each = low; each != middle; ++each) nanoseconds += static_cast<std::int64_t>(each->time * 1e9);
    const double below = static_cast<double>(nanoseconds) * 1e-9;
    if (below + middle->time / 2 > wanted) {
      high = middle;
    } else {
      wanted -= below + middle->time;
      low = middle + 1;
    }
  }
  return static_cast<std::size_t>(low - loads.begin());
}

Vec slanted(Vec direction, std::span<const Load> loads, std::span<const RankedLoad> chosen) {
  Bounds extent;
  double depth = 0;
  for (const RankedLoad& each : someOf(chosen)) {
    extent.add(Vec{cross(direction, loads[each.index].centre), 0});
    depth = std::max(depth, reachOf(loads[each.index], direction));
  }
  constexpr double kLeastSlant = 1e-3;
  const bool inRows = extent.size().x > 2 * depth;
  return direction + leftOf(direction) * std::max(inRows ? 1.5 * depth / extent.size().x : 0, kLeastSlant);
}

Vec shortestCut(std::span<const Load> loads, std::span<const RankedLoad> chosen, double wanted,
                std::optional<Vec> gas) {
  std::vector<RankedLoad> some = someOf(chosen);
  const double blur = sparsenessOf(loads, some, chosen.size());
  const Vec marks = loads[std::ranges::max(some, {}, &RankedLoad::time).index].along;
  const Vec along = dot(marks, marks) > 0 ? marks * (1 / lengthOf(marks)) : Vec{1, 0};
  if (haveLongMarks(loads, some, along)) return leftOf(along);
  std::vector directions{leftOf(along), along, (along + leftOf(along)) * std::sqrt(0.5),
                         (along - leftOf(along)) * std::sqrt(0.5)};
  if (gas) directions.push_back(leftOf(*gas));
  const double total = timeOf(some);
  const double share = wanted / timeOf(chosen);

  std::optional<Vec> best;
  double least = Bounds::kFar;
  for (const Vec direction : directions) {
    for (RankedLoad& each : some) each.rank = dot(loads[each.index].centre, direction);
    for (const double side : {1.0, -1.0}) {
      const std::size_t taken = takeLowest(some, total * (side > 0 ? share : 1 - share));
      const double line = some[std::min(taken, some.size() - 1)].rank;
      double crossed = 0;
      double length = 0;
      for (const RankedLoad& each : some) {
        const Load& load = loads[each.index];
        const double reach = std::max(reachOf(load, direction) + blur, kThinnestLoad);
        const double weight = std::clamp(1.5 - std::abs(each.rank - line) / reach, 0.0, 1.0);
        crossed += weight * each.time;
        length += weight * lengthOf(load.along) * std::max(lengthOf(load.across), kThinnestLoad) / reach;
      }
      // A border follows the sides of the loads, in steps.
      const double steps = kAlongMarksCost * std::abs(cross(direction, along)) + std::abs(dot(direction, along));
      const double cost = length * steps * (gas ? 1 + (kAcrossGasCost - 1) * std::abs(dot(direction, *gas)) : 1);
      if (crossed < kMostCrossed * total && cost < least * (1 - 1e-6)) {
        least = cost;
        best = direction * side;
      }
    }
  }
  return best ? slanted(*best, loads, chosen) : leftOf(along);
}

}  // namespace burin
