#include "host/strategy/island_order.hpp"

#include <numeric>
#include <random>

#include "host/analysis/heat.hpp"
#include "host/lasers/reach.hpp"
#include "host/lasers/schedule.hpp"

namespace burin {
namespace {

using Order = std::vector<std::uint32_t>;

/// A greedy order looks at no more than this many islands a step, spread over those left.
constexpr std::size_t kCandidates = 512;
constexpr std::size_t kRecentIslands = 4;
constexpr int kHeatCellsAcross = 64;

template <class Key>
Order sortedBy(std::size_t count, const Key& key) {
  Order order(count);
  std::iota(order.begin(), order.end(), 0U);
  std::ranges::stable_sort(order, {}, key);
  return order;
}

/// The standard fixes this engine's numbers, but not those of std::shuffle.
Order shuffled(std::size_t count, std::uint64_t seed) {
  std::mt19937_64 engine(seed);
  std::vector<std::uint64_t> keys(count);
  for (std::uint64_t& key : keys) key = engine();
  return sortedBy(count, [&](std::uint32_t index) { return keys[index]; });
}

/// Takes the island of least `cost(island, order so far)`, and tells `taken`.
template <class Cost, class Taken>
Order greedy(std::size_t count, const Cost& cost, const Taken& taken) {
  Order order = count > kCandidates ? shuffled(count, 1) : sortedBy(count, std::identity());
  for (std::size_t done = 0; done < count; ++done) {
    std::size_t best = done;
    double least = Bounds::kFar;
    for (std::size_t place = done; place < count; place += (count - done) / kCandidates + 1) {
      const double own = cost(order[place], std::span(order).first(done));
      if (own < least) {
        least = own;
        best = place;
      }
    }
    std::swap(order[done], order[best]);
    taken(order[done]);
  }
  return order;
}

Order farthestFirst(std::span<const Vec> centres) {
  const auto nearness = [&](std::uint32_t island, std::span<const std::uint32_t> done) {
    double sum = 0;
    for (std::size_t age = 1; age <= std::min(done.size(), kRecentIslands); ++age) {
      const Vec away = centres[island] - centres[done[done.size() - age]];
      sum += 1 / (static_cast<double>(age) * dot(away, away));
    }
    return sum;
  };
  return greedy(centres.size(), nearness, [](std::uint32_t /*island*/) {});
}

Order coldestFirst(std::span<const Block> islands, std::span<const Vec> centres, const PlanHeader& plan,
                   const LayerPlan& layer, const HatchSettings& hatch) {
  Bounds extent;
  for (const Block& island : islands) extent.add(boundsOf(layer.pointsOf(island)));
  HeatSheet sheet(extent, std::min(hatch.islandLength, hatch.islandWidth) / 2, kHeatCellsAcross, plan.job.heat);
  // Each island is known by the cells under a few of its marks.
  constexpr std::size_t kProbes = 16;
  std::vector<std::array<std::size_t, kProbes>> cells(centres.size());
  for (std::size_t i = 0; i < islands.size(); ++i) {
    const auto points = layer.pointsOf(islands[i]);
    for (std::size_t probe = 0; probe < kProbes; ++probe) {
      const std::size_t first = 2 * (points.size() / 2 * (2 * (probe / 4) + 1) / 8);
      const double share = (static_cast<double>(probe % 4) + 0.5) / 4;
      cells[i][probe] = sheet.cellAt(vecOf(points[first]) + (vecOf(points[first + 1]) - vecOf(points[first])) * share);
      sheet.makeSolid(cells[i][probe]);
    }
  }
  const auto warmth = [&](std::uint32_t island, std::span<const std::uint32_t> /*done*/) {
    double sum = 0;
    for (const std::size_t cell : cells[island]) sum += sheet.rise(cell);
    return sum;
  };
  return greedy(centres.size(), warmth, [&](std::uint32_t index) {
    const Block& island = islands[index];
    const Beam& beam = plan.styles[island.style].beam;
    for (const std::size_t cell : cells[index])
      sheet.heat(cell, beam.power * island.markLength / beam.scanSpeed / kProbes);
    sheet.advance(island.duration);
  });
}

Order chosenOrder(std::span<const Block> islands, const PlanHeader& plan, const LayerPlan& layer,
                  const HatchSettings& hatch) {
  std::vector<Vec> centres;
  for (const Block& island : islands) centres.push_back(boundsOf(layer.pointsOf(island)).centre());
  switch (hatch.islandOrder) {
    case IslandOrder::kCheckerboard: {
      const std::int32_t colours = hatch.pattern == Pattern::kHexagons ? 3 : 2;
      return sortedBy(islands.size(), [&](std::uint32_t i) {
        return ((islands[i].islandI + islands[i].islandJ) % colours + colours) % colours;
      });
    }
    case IslandOrder::kRandom:
      return shuffled(islands.size(),
                      static_cast<std::uint64_t>(hatch.seed) << 32 | static_cast<std::uint64_t>(layer.header.number));
    case IslandOrder::kAgainstGas: {
      const Vec gas = vecOf(directionOf(plan.job.machine.gasDirection));
      return sortedBy(islands.size(), [&](std::uint32_t i) { return -dot(centres[i], gas); });
    }
    case IslandOrder::kFarthest:
      return farthestFirst(centres);
    case IslandOrder::kHeat:
      return coldestFirst(islands, centres, plan, layer, hatch);
    case IslandOrder::kRows:
      break;
  }
  return sortedBy(islands.size(), std::identity());
}

/// If neighbours would be scanned too far apart in time, tries sweeps along each axis and diagonal instead.
Order keepNeighboursClose(Order order, std::span<const Block> islands, const HatchSettings& hatch, double most) {
  std::vector<AdjacentTimes> times(islands[0].style + 1, {0, most, hatch.pattern == Pattern::kHexagons});
  const auto adjacent = findAdjacent(islands, times);
  const auto lateIn = [&](const Order& candidate) {
    std::vector<double> ends(islands.size(), Bounds::kFar);
    double time = 0;
    std::size_t late = 0;
    for (const std::uint32_t island : candidate) {
      for (const std::uint32_t other : adjacent[island]) late += time - ends[other] > most ? 1 : 0;
      ends[island] = time += islands[island].duration;
    }
    return late;
  };
  std::size_t fewest = lateIn(order);
  for (const auto& sweep : {std::pair{0, 1}, {1, 0}, {1, 1}, {1, -1}}) {
    if (fewest == 0) break;
    Order candidate = sortedBy(islands.size(), [&](std::uint32_t index) {
      const Block& island = islands[index];
      return std::tuple(sweep.first * island.islandI + sweep.second * island.islandJ, island.islandI, island.islandJ);
    });
    if (const std::size_t late = lateIn(candidate); late < fewest) {
      fewest = late;
      order = std::move(candidate);
    }
  }
  return order;
}

}  // namespace

void orderIslands(std::span<Block> islands, const PlanHeader& plan, const LayerPlan& layer,
                  const HatchSettings& hatch) {
  if (islands.size() < 2 || (hatch.islandOrder == IslandOrder::kRows && !hatch.maxTimeBetweenAdjacent)) return;
  Order order = chosenOrder(islands, plan, layer, hatch);
  if (hatch.maxTimeBetweenAdjacent)
    order = keepNeighboursClose(std::move(order), islands, hatch, *hatch.maxTimeBetweenAdjacent);
  const std::vector<Block> before(islands.begin(), islands.end());
  for (std::size_t i = 0; i < order.size(); ++i) islands[i] = before[order[i]];
}

void sortByLine(std::span<PlatePoint> points, Direction lines, double space) {
  const std::vector<PlatePoint> before(points.begin(), points.end());
  const Order order = sortedBy(points.size() / 2, [&](std::size_t vector) {
    const Vec from = turnedBack(vecOf(before[2 * vector]), lines);
    const Vec to = turnedBack(vecOf(before[2 * vector + 1]), lines);
    return std::pair(std::floor(from.y / space), to.x > from.x ? from.x : -from.x);
  });
  for (std::size_t i = 0; i < points.size(); ++i) points[i] = before[2 * std::size_t{order[i / 2]} + i % 2];
}

}  // namespace burin
