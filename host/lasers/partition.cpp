#include "host/lasers/partition.hpp"

#include <numeric>

#include "host/lasers/cut_line.hpp"

namespace burin {
namespace {

/// A part is not cut to correct less than this of one laser's time.
constexpr double kNeedlessCut = 0.02;

class Bisection {
 public:
  /// Without `zones`, cuts take any direction.
  Bisection(std::span<Load> loads, std::span<const double> quotas, const Reach& reach, std::optional<Vec> gas,
            std::vector<Zone>* zones)
      : loads_(loads), quotas_(quotas), reach_(reach), gas_(gas), zones_(zones), isLow_(loads.size()) {}

  void run() {
    std::vector<std::uint32_t> indexes(loads_.size());
    std::iota(indexes.begin(), indexes.end(), 0U);
    divide(indexes, ~LaserSet{0}, Bounds::everything());
  }

 private:
  /// Two groups of lasers. The low one lies first along `direction`, if their reach makes that matter.
  struct Halves {
    LaserSet low = 0, high = 0;
    std::optional<Vec> direction;
  };

  /// Those loads of one part that either half can do.
  struct Bundle {
    std::size_t first = 0, end = 0;  ///< in `free_`
    double time = 0, rank = 0;
    bool inLow = false, inHigh = false;  ///< the part has other loads that only this half can do
  };

  [[nodiscard]] double quotaOf(LaserSet lasers) const {
    double sum = 0;
    for (; lasers != 0; lasers &= lasers - 1) sum += quotas_[firstLaserOf(lasers) - 1U];
    return sum;
  }

  /// At the gap between the middles of their fields that leaves the groups most equal.
  [[nodiscard]] Halves halve(LaserSet lasers, bool byPlace) const {
    std::vector<std::size_t> order;
    for (LaserSet rest = lasers; rest != 0; rest &= rest - 1) order.push_back(firstLaserOf(rest));
    Bounds spread;
    for (const std::size_t laser : order) spread.add(reach_.middle(laser));
    Halves halves;
    std::size_t count = order.size() / 2;
    if (byPlace && lengthOf(spread.size()) > 0) {
      const Vec direction = spread.size().x >= spread.size().y ? Vec{1, 0} : Vec{0, 1};
      const auto rankOf = [&](std::size_t laser) { return dot(reach_.middle(laser), direction); };
      std::ranges::stable_sort(order, {}, rankOf);
      double best = 0;
      for (std::size_t i = 1; i < order.size(); ++i) {
        const double merit = (rankOf(order[i]) - rankOf(order[i - 1])) * static_cast<double>(i * (order.size() - i));
        if (merit > best) std::tie(best, count) = std::pair(merit, i);
      }
      halves.direction = direction;
    }
    for (std::size_t i = 0; i < order.size(); ++i) (i < count ? halves.low : halves.high) |= onlyLaser(order[i]);
    return halves;
  }

  /// Settles the loads that only one half can do, bundles the others, and returns the time of those that went low.
  double bundle(std::span<const std::uint32_t> indexes, const Halves& halves) {
    bundles_.clear();
    free_.clear();
    double settled = 0;
    std::optional<std::uint32_t> part;
    for (const std::uint32_t index : indexes) {
      const Load& load = loads_[index];
      if (std::exchange(part, load.part) != load.part) bundles_.push_back({free_.size(), free_.size()});
      Bundle& own = bundles_.back();
      isLow_[index] = (load.lasers & halves.high) == 0 ? 1 : 0;
      if (isLow_[index] != 0) {
        own.inLow = true;
        settled += load.time;
      } else if ((load.lasers & halves.low) == 0) {
        own.inHigh = true;
      } else {
        free_.push_back({0, load.time, index});
        ++own.end;
        own.time += load.time;
        own.rank += load.time * dot(load.centre, halves.direction.value_or(Vec{}));
      }
    }
    std::erase_if(bundles_, [](const Bundle& each) { return each.first == each.end; });
    for (Bundle& each : bundles_) each.rank = each.time > 0 ? each.rank / each.time : 0;
    return settled;
  }

  void takeWhole(const Bundle& taken, double& wanted) {
    for (std::size_t i = taken.first; i < taken.end; ++i) isLow_[free_[i].index] = 1;
    wanted -= taken.time;
  }

  void chooseForCut(const Bundle& cut) {
    chosen_.insert(chosen_.end(), free_.begin() + static_cast<std::ptrdiff_t>(cut.first),
                   free_.begin() + static_cast<std::ptrdiff_t>(cut.end));
  }

  /// Parts go low in the order of their places, and those that must be cut anyway make up the difference if they can.
  void takeByPlace(double& wanted, double slack) {
    double flexible = 0;
    std::erase_if(bundles_, [&](const Bundle& each) {
      if (!each.inLow || !each.inHigh) return false;
      chooseForCut(each);
      flexible += each.time;
      return true;
    });
    const auto pullOf = [](const Bundle& each) { return static_cast<int>(each.inHigh) - static_cast<int>(each.inLow); };
    std::ranges::stable_sort(bundles_, {}, [&](const Bundle& each) { return std::pair(pullOf(each), each.rank); });
    for (const Bundle& each : bundles_) {
      if (each.time <= wanted + slack && wanted - flexible / 2 > (each.inLow ? -flexible : each.time / 2)) {
        takeWhole(each, wanted);
      } else {
        if (wanted > flexible + slack) chooseForCut(each);
        return;
      }
    }
  }

  /// The longest parts that fit go low. Of the rest, one is cut that no laser could do alone, or else the shortest.
  void takeBySize(double& wanted, double slack, double oneLaser) {
    std::ranges::stable_sort(bundles_, {}, [](const Bundle& each) {
      return std::pair(static_cast<int>(each.inHigh) - static_cast<int>(each.inLow), -each.time);
    });
    const Bundle* cut = nullptr;
    for (const Bundle& each : bundles_) {
      if (each.time <= wanted + slack && wanted > 0) {
        takeWhole(each, wanted);
      } else if (each.end - each.first > 1 && (cut == nullptr || cut->time <= oneLaser + slack)) {
        cut = &each;
      }
    }
    if (cut != nullptr && wanted > slack) chooseForCut(*cut);
  }

  [[nodiscard]] Vec longerAxis() const {
    Bounds extent;
    for (const RankedLoad& each : chosen_) extent.add(loads_[each.index].centre);
    return extent.size().x >= extent.size().y ? Vec{1, 0} : Vec{0, 1};
  }

  /// Sends the first `wanted` seconds of the chosen loads low. Returns the rank of the cut.
  double cutChosen(double wanted, std::optional<Vec>& direction) {
    if (zones_ != nullptr) {
      if (!direction) direction = longerAxis();
    } else {
      direction = direction ? slanted(*direction, loads_, chosen_) : shortestCut(loads_, chosen_, wanted, gas_);
    }
    for (RankedLoad& each : chosen_) each.rank = dot(loads_[each.index].centre, *direction);
    const std::size_t taken = takeLowest(chosen_, wanted);
    for (const RankedLoad& each : std::span(chosen_).first(taken)) isLow_[each.index] = 1;
    return chosen_[std::min(taken, chosen_.size() - 1)].rank;
  }

  // NOLINTNEXTLINE(misc-no-recursion): no deeper than there are lasers
  void divide(std::span<std::uint32_t> indexes, LaserSet lasers, const Bounds& box) {
    if (indexes.empty()) return;
    LaserSet some = 0;
    LaserSet all = lasers;
    double total = 0;
    for (const std::uint32_t index : indexes) {
      some |= loads_[index].lasers;
      all &= loads_[index].lasers;
      total += loads_[index].time;
    }
    lasers &= some;
    if (std::has_single_bit(lasers)) {
      for (const std::uint32_t index : indexes) loads_[index].laser = firstLaserOf(lasers);
      if (zones_ != nullptr) zones_->push_back({box, firstLaserOf(lasers)});
      return;
    }
    Halves halves = halve(lasers, all != lasers || zones_ != nullptr);
    const double quota = quotaOf(lasers);
    const double oneLaser = total / std::popcount(lasers);
    double wanted = quota > 0 ? total * quotaOf(halves.low) / quota : oneLaser * std::popcount(halves.low);
    wanted -= bundle(indexes, halves);
    chosen_.clear();
    if (zones_ != nullptr) {
      chosen_.swap(free_);
    } else if (halves.direction) {
      takeByPlace(wanted, kNeedlessCut * oneLaser);
    } else {
      takeBySize(wanted, kNeedlessCut * oneLaser, oneLaser);
    }
    Bounds low = box;
    Bounds high = box;
    if (!chosen_.empty()) {
      const double line = cutChosen(wanted, halves.direction);
      const auto axis = halves.direction.value_or(Vec{}).x > 0 ? &Vec::x : &Vec::y;
      low.high.*axis = high.low.*axis = line;
    }
    const auto upper =
        std::stable_partition(indexes.begin(), indexes.end(), [&](std::uint32_t index) { return isLow_[index] != 0; });
    divide({indexes.begin(), upper}, halves.low, low);
    divide({upper, indexes.end()}, halves.high, high);
  }

  std::span<Load> loads_;
  std::span<const double> quotas_;
  const Reach& reach_;
  std::optional<Vec> gas_;
  std::vector<Zone>* zones_;
  std::vector<std::uint8_t> isLow_;  ///< by load, for the division at hand
  std::vector<Bundle> bundles_;
  std::vector<RankedLoad> free_, chosen_;
};

}  // namespace

void partition(std::span<Load> loads, std::span<const double> quotas, const Reach& reach, std::optional<Vec> gas) {
  Bisection(loads, quotas, reach, gas, nullptr).run();
}

std::vector<Zone> partitionIntoZones(std::span<Load> loads, std::span<const double> quotas, const Reach& reach) {
  std::vector<Zone> zones;
  Bisection(loads, quotas, reach, std::nullopt, &zones).run();
  return zones;
}

}  // namespace burin
