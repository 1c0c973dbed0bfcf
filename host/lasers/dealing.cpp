#include "host/lasers/dealing.hpp"

#include <map>

#include "host/lasers/balance.hpp"
#include "host/lasers/partition.hpp"

namespace burin {
namespace {

/// Straight cuts are kept if the layer takes at most this much longer for them.
constexpr double kStraightCutCost = 1.025;

double busiestOf(std::span<const Load> loads, const Reach& reach) {
  return std::ranges::max(timesOf(loads, reach.laserCount()));
}

/// Whether it is the only load of its part.
bool isAlone(std::span<const Load> loads, std::size_t i) {
  return (i == 0 || loads[i - 1].part != loads[i].part) &&
         (i + 1 == loads.size() || loads[i + 1].part != loads[i].part);
}

/// Balances first, and then makes territories within each overlap of fields. That suits any layout of work and fields,
/// but the seams of one overlap need not meet those of the next.
void dealByOverlap(std::span<Load> loads, const Reach& reach, std::optional<Vec> gas) {
  balance(loads, reach.laserCount());
  std::map<LaserSet, std::vector<std::size_t>> overlaps;
  for (std::size_t i = 0; i < loads.size(); ++i) {
    if (!isAlone(loads, i)) overlaps[loads[i].lasers].push_back(i);
  }
  std::vector<Load> own;
  for (const auto& [lasers, indexes] : overlaps) {
    own.clear();
    for (const std::size_t index : indexes) own.push_back(loads[index]);
    partition(own, timesOf(own, reach.laserCount()), reach, gas);
    for (std::size_t i = 0; i < own.size(); ++i) loads[indexes[i]].laser = own[i].laser;
  }
}

}  // namespace

double deal(std::span<Load> loads, const Reach& reach, std::optional<Vec> gas) {
  const std::vector<double> quotas = fairTimes(loads, reach.laserCount());
  const double least = std::ranges::max(quotas);
  partition(loads, quotas, reach, gas);
  const double straight = busiestOf(loads, reach);
  if (straight <= kStraightCutCost * least) return least;
  std::vector<Load> other(loads.begin(), loads.end());
  dealByOverlap(other, reach, gas);
  if (busiestOf(other, reach) * kStraightCutCost < straight) std::ranges::copy(other, loads.begin());
  return least;
}

}  // namespace burin
