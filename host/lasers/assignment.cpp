#include "host/lasers/assignment.hpp"

#include "host/lasers/balance.hpp"
#include "host/lasers/dealing.hpp"
#include "host/lasers/islands.hpp"
#include "host/lasers/plume.hpp"

namespace burin {
namespace {

/// Parts that take less than this of a laser's time are never shared, if one laser reaches them.
constexpr double kSmallPart = 0.02;
/// A compact contour that takes less than this of a laser's time can go with the hatch round it.
constexpr double kSmallContour = 0.02;
/// A draft that is this near the least possible time is not tried in other ways.
constexpr double kGoodEnough = 1.03;

using Unit = Workload::Unit;
using Part = Workload::Part;

Stage stageOf(const Workload& work, std::uint32_t unit) { return work.units()[unit].stage; }

class Drafter {
 public:
  /// Parts of up to `longestWhole` seconds stay whole. With `contoursByPlace`, the small contours of the others go
  /// with the hatch round them; without, each stage is balanced by itself.
  Drafter(const Workload& work, const Machine& machine, double longestWhole, bool contoursByPlace)
      : work_(work), lasers_(work.reach().laserCount()), contoursByPlace_(contoursByPlace) {
    if (PlumeRule(machine).applies()) gas_ = vecOf(directionOf(machine.gasDirection));
    draft_.portions.reserve(work.units().size());
    loadOfPortion_.reserve(work.units().size());
    bool allWhole = true;
    for (const Part& part : work.parts()) {
      const bool whole = part.lasers != 0 && (part.time <= longestWhole || part.keepsOrder);
      allWhole = allWhole && whole;
      whole ? addWhole(part) : addShared(part);
      portionEnds_.push_back(draft_.portions.size());
    }
    leastTime_ = allWhole ? balance(loads_, lasers_) : deal(loads_, work.reach(), gas_);
    for (std::size_t i = 0; i < draft_.portions.size(); ++i) {
      if (loadOfPortion_[i] != kLater) draft_.portions[i].laser = loads_[loadOfPortion_[i]].laser;
    }
    draft_.expectedTime = allWhole ? leastTime_ : finishShared();
  }

  [[nodiscard]] bool isGoodEnough() const { return draft_.expectedTime <= kGoodEnough * leastTime_; }
  [[nodiscard]] bool hasContoursByPlace() const { return hasContoursByPlace_; }
  Draft& draft() { return draft_; }

 private:
  /// For a contour that gets its laser when the hatch has.
  static constexpr std::uint32_t kLater = ~0U;

  void add(const Draft::Portion& portion, std::uint32_t load) {
    draft_.portions.push_back(portion);
    loadOfPortion_.push_back(load);
  }

  void addWhole(const Part& part) {
    for (std::uint32_t unit = part.first; unit < part.end; ++unit) add({unit}, size32(loads_));
    const Vec half = part.box.size() * 0.5;
    loads_.push_back({part.time,
                      part.lasers,
                      part.box.centre(),
                      {half.x, 0},
                      {0, half.y},
                      work_.blocks()[work_.units()[part.first].first].part});
    times_.push_back(part.time);
  }

  void addShared(const Part& part) {
    const std::size_t firstLoad = loads_.size();
    if (firstLoad == 0) {
      loads_.reserve(work_.units().size());
      times_.reserve(work_.units().size());
    }
    double fill = 0;
    for (std::uint32_t unit = part.first; unit < part.end; ++unit)
      fill += stageOf(work_, unit) == Stage::kFill ? work_.units()[unit].time : 0;
    const Unit* outerRing = nullptr;
    double later = 0;
    for (std::uint32_t index = part.first; index < part.end; ++index) {
      const Unit& unit = work_.units()[index];
      const std::size_t before = loads_.size();
      const bool isContour = stageOf(work_, index) != Stage::kFill && fill > 0;
      if (isContour && (!contoursByPlace_ || !isCompact(unit.box) || unit.time > kSmallContour * work_.evenTime())) {
        later += unit.time;
        add({index}, kLater);
      } else if (work_.isLong(unit)) {
        addCrumbs(index);
      } else {
        hasContoursByPlace_ = hasContoursByPlace_ || isContour;
        add({index}, size32(loads_));
        loads_.push_back(work_.loadOf(unit));
      }
      if (const Block& block = work_.blocks()[unit.first]; isPairs(block.kind) || !mayPause(block)) continue;
      // Rings within each other have no sides to be told apart by. With one ground, they are shared in their order.
      if (outerRing == nullptr || !outerRing->box.holds(unit.box)) outerRing = &unit;
      const Load ground = work_.loadOf(*outerRing);
      for (Load& load : std::span(loads_).subspan(before))
        load = {load.time, load.lasers, ground.centre, ground.along, ground.across, load.part};
    }
    // Those who get the hatch will have the other contours too.
    for (Load& load : std::span(loads_).subspan(firstLoad)) {
      times_.push_back(load.time);
      if (later > 0) load.time *= part.time / (part.time - later);
    }
  }

  void addCrumbs(std::uint32_t unit) {
    work_.crumble(work_.units()[unit], crumbs_);
    for (const auto& [first, end, load] : crumbs_) {
      add({unit, first, end}, size32(loads_));
      loads_.push_back(load);
    }
  }

  template <class Visit>
  void forEachPart(const Visit& visit) const {
    for (std::size_t part = 0; part < portionEnds_.size(); ++part)
      visit(part == 0 ? 0 : portionEnds_[part - 1], portionEnds_[part]);
  }

  [[nodiscard]] LaserSet lasersIn(std::size_t first, std::size_t end) const {
    LaserSet lasers = 0;
    for (std::size_t i = first; i < end; ++i) {
      if (draft_.portions[i].laser != 0) lasers |= onlyLaser(draft_.portions[i].laser);
    }
    return lasers;
  }

  /// Deals the remaining contours of a stage among the lasers that share their parts.
  void dealContours(Stage stage) {
    std::vector<Load> loads;
    std::vector<std::size_t> portions;
    bool remain = false;
    forEachPart([&](std::size_t first, std::size_t end) {
      const LaserSet sharing = lasersIn(first, end);
      for (std::size_t i = first; i < end; ++i) {
        Draft::Portion& portion = draft_.portions[i];
        if (stageOf(work_, portion.unit) != stage) continue;
        const Unit& unit = work_.units()[portion.unit];
        const LaserSet lasers = (unit.lasers & sharing) != 0 ? unit.lasers & sharing : unit.lasers;
        if (std::has_single_bit(sharing) && lasers == sharing) {
          portion.laser = firstLaserOf(sharing);
          continue;
        }
        remain = remain || portion.laser == 0;
        loads.push_back({unit.time, portion.laser != 0 ? onlyLaser(portion.laser) : lasers});
        portions.push_back(i);
      }
    });
    if (!remain) return;
    balance(loads, lasers_);
    for (std::size_t i = 0; i < loads.size(); ++i) draft_.portions[portions[i]].laser = loads[i].laser;
  }

  /// Returns the expected time: each laser does its shares stage by stage, and its whole parts before the last.
  double finishShared() {
    dealContours(Stage::kPreContour);
    dealContours(Stage::kPostContour);
    std::vector<std::array<double, kStageCount>> shares(lasers_);
    std::vector<double> wholes(lasers_);
    std::vector<LaserSet> teams;
    forEachPart([&](std::size_t first, std::size_t end) {
      const LaserSet team = lasersIn(first, end);
      const bool whole = std::has_single_bit(team);
      if (!whole) teams.push_back(team);
      for (std::size_t i = first; i < end; ++i) {
        const Draft::Portion& portion = draft_.portions[i];
        const double time = portion.end > 0 ? times_[loadOfPortion_[i]] : work_.units()[portion.unit].time;
        const std::size_t laser = portion.laser - 1U;
        (whole ? wholes[laser] : shares[laser][static_cast<std::size_t>(stageOf(work_, portion.unit))]) += time;
      }
    });
    std::vector<double> ends(lasers_);
    for (std::size_t stage = 0; stage < kStageCount; ++stage) {
      const std::vector<double> before = ends;
      for (std::size_t laser = 0; laser < lasers_; ++laser) {
        if (stage + 1 == kStageCount) ends[laser] += wholes[laser];
        for (const LaserSet team : teams) {
          if (shares[laser][stage] == 0 || (team & onlyLaser(laser + 1)) == 0) continue;
          for (LaserSet rest = team; rest != 0; rest &= rest - 1)
            ends[laser] = std::max(ends[laser], before[firstLaserOf(rest) - 1U]);
        }
        ends[laser] += shares[laser][stage];
      }
    }
    return std::ranges::max(ends);
  }

  const Workload& work_;
  std::size_t lasers_;
  bool contoursByPlace_, hasContoursByPlace_ = false;
  std::optional<Vec> gas_;
  Draft draft_;
  std::vector<Load> loads_;
  std::vector<double> times_;  ///< of each load, without its share of the contours
  std::vector<std::uint32_t> loadOfPortion_;
  std::vector<std::size_t> portionEnds_;  ///< of each part
  std::vector<Crumb> crumbs_;
  double leastTime_ = 0;
};

Draft bestDraft(const Workload& work, const Machine& machine, double longestWhole) {
  Drafter byPlace(work, machine, longestWhole, true);
  if (byPlace.isGoodEnough() || !byPlace.hasContoursByPlace()) return std::move(byPlace.draft());
  Drafter byStage(work, machine, longestWhole, false);
  const bool better = byStage.draft().expectedTime * kGoodEnough < byPlace.draft().expectedTime;
  return std::move((better ? byStage : byPlace).draft());
}

}  // namespace

Draft draftWholeParts(const Workload& work, const Machine& machine) { return bestDraft(work, machine, Bounds::kFar); }

Draft draftBalanced(const Workload& work, const Machine& machine) {
  return bestDraft(work, machine, kSmallPart * work.evenTime());
}

}  // namespace burin
