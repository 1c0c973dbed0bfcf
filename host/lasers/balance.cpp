// First the work is spread as if it could be divided at will, which is a small problem: one amount for each laser in
// each set of lasers. Then the real loads are dealt out to match those amounts.
#include "host/lasers/balance.hpp"

#include <map>

namespace burin {
namespace {

constexpr int kMostRounds = 200;
/// A load above this part of a laser's fair share is placed by itself, longest first.
constexpr double kLargeShare = 0.02;

/// The loads that the same lasers can do.
struct Group {
  std::vector<std::size_t> lasers;
  std::vector<double> amounts;
  std::vector<std::uint32_t> loads;
  double time = 0;
};

/// Pours a group's time into its lasers, like water, over what they have from other groups. Returns the change.
double level(Group& group, std::vector<double>& busy, std::vector<double>& floors) {
  floors.clear();
  for (std::size_t i = 0; i < group.lasers.size(); ++i) floors.push_back(busy[group.lasers[i]] -= group.amounts[i]);
  std::ranges::sort(floors);
  double poured = group.time + floors[0];
  std::size_t wet = 1;
  for (; wet < floors.size() && poured > floors[wet] * static_cast<double>(wet); ++wet) poured += floors[wet];
  double change = 0;
  for (std::size_t i = 0; i < group.lasers.size(); ++i) {
    const double amount = std::max(poured / static_cast<double>(wet) - busy[group.lasers[i]], 0.0);
    change += std::abs(amount - std::exchange(group.amounts[i], amount));
    busy[group.lasers[i]] += amount;
  }
  return change;
}

void levelAll(std::map<LaserSet, Group>& groups, std::vector<double>& busy, double fairShare) {
  std::vector<double> floors;
  for (int round = 0; round < kMostRounds; ++round) {
    double change = 0;
    for (auto& [lasers, group] : groups) change += level(group, busy, floors);
    if (change < 1e-3 * fairShare) return;
  }
}

/// `busy` then counts the load whole, and its group's amounts shrink in proportion.
void placeLarge(Load& load, Group& group, std::vector<double>& busy) {
  std::size_t best = 0;
  const auto claim = [&](std::size_t i) { return busy[group.lasers[i]] - group.amounts[i]; };
  for (std::size_t i = 1; i < group.lasers.size(); ++i) {
    if (claim(i) < claim(best)) best = i;
  }
  load.laser = static_cast<std::uint8_t>(group.lasers[best] + 1);
  busy[group.lasers[best]] += load.time;
  group.time = std::max(group.time - load.time, 0.0);
}

/// Deals a group's small loads out in runs. What one laser gets too much or too little is made up in later groups.
void dealSmall(Group& group, std::span<Load> loads, std::vector<double>& busy) {
  std::size_t turn = 0;
  double owed = group.amounts[0];
  for (std::size_t i = 0; i < group.lasers.size(); ++i) busy[group.lasers[i]] -= group.amounts[i];
  for (const std::uint32_t index : group.loads) {
    Load* const load = &loads[index];
    if (load->laser != 0) continue;
    while (owed < load->time / 2 && turn + 1 < group.lasers.size()) owed += group.amounts[++turn];
    load->laser = static_cast<std::uint8_t>(group.lasers[turn] + 1);
    busy[group.lasers[turn]] += load->time;
    owed -= load->time;
  }
}

/// Lists the loads only if `listed`.
std::map<LaserSet, Group> groupsOf(std::span<const Load> loads, bool listed) {
  std::map<LaserSet, Group> groups;
  Group* group = nullptr;
  for (std::uint32_t index = 0; index < loads.size(); ++index) {
    if (index == 0 || loads[index - 1].lasers != loads[index].lasers) group = &groups[loads[index].lasers];
    if (listed) group->loads.push_back(index);
    group->time += loads[index].time;
  }
  for (auto& [lasers, each] : groups) {
    for (LaserSet rest = lasers; rest != 0; rest &= rest - 1) each.lasers.push_back(firstLaserOf(rest) - 1U);
    each.amounts.assign(each.lasers.size(), 0);
  }
  return groups;
}

double fairShareOf(const std::map<LaserSet, Group>& groups, std::size_t laserCount) {
  double total = 0;
  for (const auto& [lasers, group] : groups) total += group.time;
  return total / static_cast<double>(laserCount);
}

}  // namespace

std::vector<double> fairTimes(std::span<const Load> loads, std::size_t laserCount) {
  std::map<LaserSet, Group> groups = groupsOf(loads, false);
  std::vector<double> busy(laserCount);
  levelAll(groups, busy, fairShareOf(groups, laserCount));
  for (double& time : busy) time = std::max(time, 0.0);
  return busy;
}

double balance(std::span<Load> loads, std::size_t laserCount) {
  for (Load& load : loads) load.laser = 0;
  std::map<LaserSet, Group> groups = groupsOf(loads, true);
  const double fairShare = fairShareOf(groups, laserCount);
  std::vector<double> busy(laserCount);
  levelAll(groups, busy, fairShare);

  std::vector<Load*> large;
  for (Load& load : loads) {
    if (load.time > kLargeShare * fairShare) large.push_back(&load);
  }
  std::ranges::stable_sort(large, std::greater<>(), &Load::time);
  std::vector<double> floors;
  for (Load* load : large) {
    placeLarge(*load, groups[load->lasers], busy);
    for (auto& [lasers, each] : groups) level(each, busy, floors);
  }
  levelAll(groups, busy, fairShare);
  while (!groups.empty()) {
    const auto narrowest =
        std::ranges::min_element(groups, {}, [](const auto& each) { return each.second.lasers.size(); });
    level(narrowest->second, busy, floors);
    dealSmall(narrowest->second, loads, busy);
    groups.erase(narrowest);
  }
  return *std::ranges::max_element(busy);
}

}  // namespace burin
