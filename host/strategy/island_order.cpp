#include "host/strategy/island_order.hpp"

#include <numeric>
#include <random>

#include "host/heat/heat.hpp"
#include "host/lasers/islands.hpp"
#include "host/lasers/reach.hpp"
#include "host/lasers/schedule.hpp"

namespace burin {
namespace {

using Order = std::vector<std::uint32_t>;

/// A greedy order looks at no more than this many islands a step, spread over those left.
constexpr std::size_t kCandidates = 512;
constexpr std::size_t kRecentIslands = 4;
constexpr int kHeatCellsAcross = 64;

/// Each island of a fill is known by the cells under a few of its marks.
constexpr std::size_t kProbes = 16;

/// The islands of one fill. A curve's may each be several blocks.
struct Islands {
  Islands(std::span<const Block> blocks, const Machine& machine, const LayerPlan& layer) : motion(machine) {
    for (std::size_t first = 0, end = 1; first < blocks.size(); first = end++) {
      Block& whole = wholes.emplace_back(blocks[first]);
      Bounds& box = boxes.emplace_back(boundsOf(layer.pointsOf(whole)));
      for (; end < blocks.size() && inOneCurve(whole, blocks[end]); ++end) {
        const auto points = layer.pointsOf(blocks[end]);
        whole.duration += motion.transitTime(distanceBetween(layer.pointsOf(blocks[end - 1]).back(), points.front())) +
                          blocks[end].duration;
        box.add(boundsOf(points));
      }
      pieces.push_back(blocks.subspan(first, end - first));
      entries.push_back(vecOf(layer.pointsOf(whole).front()));
      exits.push_back(vecOf(layer.pointsOf(blocks[end - 1]).back()));
    }
  }

  Motion motion;
  std::vector<std::span<const Block>> pieces;
  std::vector<Block> wholes;  ///< the first piece, with the duration of them all
  std::vector<Bounds> boxes;
  std::vector<Vec> entries, exits;
};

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

std::array<Vec, kProbes> probesOf(std::span<const Block> pieces, const LayerPlan& layer) {
  std::array<Vec, kProbes> probes;
  if (isPairs(pieces[0].kind)) {
    const auto points = layer.pointsOf(pieces[0]);
    for (std::size_t probe = 0; probe < kProbes; ++probe) {
      const std::size_t first = 2 * (points.size() / 2 * (2 * (probe / 4) + 1) / 8);
      const double share = (static_cast<double>(probe % 4) + 0.5) / 4;
      probes[probe] = vecOf(points[first]) + (vecOf(points[first + 1]) - vecOf(points[first])) * share;
    }
    return probes;
  }
  std::vector<PlatePoint> points;
  for (const Block& piece : pieces) std::ranges::copy(layer.pointsOf(piece), std::back_inserter(points));
  for (std::size_t probe = 0; probe < kProbes; ++probe)
    probes[probe] = vecOf(points[points.size() * (2 * probe + 1) / (2 * kProbes)]);
  return probes;
}

Order coldestFirst(const Islands& islands, const PlanHeader& plan, const LayerPlan& layer, const HatchSettings& hatch) {
  Bounds extent;
  for (const Bounds& box : islands.boxes) extent.add(box);
  HeatSheet sheet(extent, std::min(hatch.islandLength, hatch.islandWidth) / 2, kHeatCellsAcross, plan.job.heat);
  std::vector<std::array<std::size_t, kProbes>> cells(islands.pieces.size());
  for (std::size_t i = 0; i < cells.size(); ++i) {
    std::ranges::transform(probesOf(islands.pieces[i], layer), cells[i].begin(),
                           [&](Vec probe) { return sheet.cellAt(probe); });
    for (const std::size_t cell : cells[i]) sheet.makeSolid(cell);
  }
  const auto warmth = [&](std::uint32_t island, std::span<const std::uint32_t> /*done*/) {
    double sum = 0;
    for (const std::size_t cell : cells[island]) sum += sheet.rise(cell);
    return sum;
  };
  return greedy(cells.size(), warmth, [&](std::uint32_t island) {
    double energy = 0;
    for (Block piece : islands.pieces[island])
      energy += islands.motion.measure(piece, layer.pointsOf(piece), plan.styles[piece.style].beam);
    for (const std::size_t cell : cells[island]) sheet.heat(cell, energy / kProbes);
    sheet.advance(islands.wholes[island].duration);
  });
}

Order chosenOrder(const Islands& all, const PlanHeader& plan, const LayerPlan& layer, const HatchSettings& hatch,
                  int ownLayer) {
  const std::span<const Block> islands = all.wholes;
  std::vector<Vec> centres;
  for (const Bounds& box : all.boxes) centres.push_back(box.centre());
  switch (hatch.islandOrder) {
    case IslandOrder::kCheckerboard: {
      const std::int32_t colours = hatch.pattern == Pattern::kHexagons ? 3 : 2;
      return sortedBy(islands.size(), [&](std::uint32_t i) {
        return ((islands[i].islandI + islands[i].islandJ) % colours + colours) % colours;
      });
    }
    case IslandOrder::kRandom:
      return shuffled(islands.size(),
                      static_cast<std::uint64_t>(hatch.seed) << 32 | static_cast<std::uint64_t>(ownLayer));
    case IslandOrder::kAgainstGas: {
      const Vec gas = vecOf(directionOf(plan.job.machine.gasDirection));
      return sortedBy(islands.size(), [&](std::uint32_t i) { return -dot(centres[i], gas); });
    }
    case IslandOrder::kFarthest:
      return farthestFirst(centres);
    case IslandOrder::kHeat:
      return coldestFirst(all, plan, layer, hatch);
    case IslandOrder::kRows:
      break;
  }
  return sortedBy(islands.size(), std::identity());
}

/// If neighbours would be scanned too far apart in time, tries sweeps along each axis and diagonal instead.
Order keepNeighboursClose(Order order, const Islands& all, const HatchSettings& hatch, double most) {
  const std::span<const Block> islands = all.wholes;
  std::vector<AdjacentTimes> times(islands[0].style + 1, {0, most, hatch.pattern == Pattern::kHexagons});
  const auto adjacent = findAdjacent(islands, times);
  const auto lateIn = [&](const Order& candidate) {
    std::vector<double> ends(islands.size(), Bounds::kFar);
    double time = 0;
    std::size_t late = 0;
    std::uint32_t last = candidate[0];
    for (const std::uint32_t island : candidate) {
      time += all.motion.transitTime(lengthOf(all.entries[island] - all.exits[std::exchange(last, island)]));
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

/// Most steps from one vector to the next go the way that a hatch advances; the others start a new strip.
bool advancesDownwind(std::span<const PlatePoint> pairs, Vec gas) {
  constexpr double kLeastSlant = 1e-3;
  const Vec along = longestVectorOf(pairs);
  const double length = lengthOf(along);
  if (std::abs(cross(along, gas)) <= kLeastSlant * length) return false;
  int votes = 0;
  for (std::size_t i = 2; i < pairs.size(); i += 2) {
    const double step = cross(along, vecOf(pairs[i]) - vecOf(pairs[i - 2]));
    if (std::abs(step) > kLeastSlant * length) votes += (step > 0) == (cross(along, gas) > 0) ? 1 : -1;
  }
  return votes > 0;
}

}  // namespace

void orderIslands(std::span<Block> blocks, const PlanHeader& plan, const LayerPlan& layer, const HatchSettings& hatch,
                  int ownLayer) {
  if (hatch.pattern == Pattern::kMeander) std::ranges::for_each(blocks, markUntiled);
  if (blocks.size() < 2 || (hatch.islandOrder == IslandOrder::kRows && !hatch.maxTimeBetweenAdjacent)) return;
  const std::vector<Block> before(blocks.begin(), blocks.end());
  const Islands islands(before, plan.job.machine, layer);
  Order order = chosenOrder(islands, plan, layer, hatch, ownLayer);
  if (hatch.maxTimeBetweenAdjacent)
    order = keepNeighboursClose(std::move(order), islands, hatch, *hatch.maxTimeBetweenAdjacent);
  auto next = blocks.begin();
  for (const std::uint32_t island : order) next = std::ranges::copy(islands.pieces[island], next).out;
}

void turnUpwind(std::span<PlatePoint> points, double gasDirection) {
  if (!advancesDownwind(points, vecOf(directionOf(gasDirection)))) return;
  std::ranges::reverse(points);
  for (std::size_t i = 0; i < points.size(); i += 2) std::swap(points[i], points[i + 1]);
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
