#include "host/analysis/rules.hpp"

#include <fmt/core.h>

#include <map>

#include "host/analysis/smoke.hpp"
#include "host/lasers/reach.hpp"

namespace burin {
namespace {

constexpr double kTimeSlack = 1e-6;

class RuleCheck {
 public:
  RuleCheck(const PlanHeader& plan, const LayerPlan& layer) : plan_(plan), layer_(layer), motion_(plan.job.machine) {}

  std::vector<Fault> run() {
    if (const auto bad = std::ranges::find_if_not(layer_.points, isOnSomePlate); bad != layer_.points.end()) {
      return {{kWildPoint,
               fmt::format("point {} is ({}, {}), which is on no plate", bad - layer_.points.begin(), bad->x, bad->y)}};
    }
    checkFields();
    checkTimes();
    checkStages();
    checkPlume();
    std::vector<Fault> faults;
    for (auto& [kind, fault] : faults_) faults.push_back(std::move(fault));
    return faults;
  }

 private:
  [[nodiscard]] const Beam& beamOf(const Block& block) const { return plan_.styles[block.style].beam; }

  void report(const char* kind, const Block& block, const std::string& what) {
    const PlatePoint place = layer_.points[block.first];
    faults_.try_emplace(kind, Fault{kind,
                                    fmt::format("{}: block {} of part \"{}\", laser {}, at ({:.3f}, {:.3f}), {}", kind,
                                                &block - layer_.blocks.data(), plan_.parts[block.part].name,
                                                block.laser, place.x, place.y, what),
                                    block.part, vecOf(place)});
  }

  void checkFields() {
    const Reach reach(plan_.job.machine);
    if (reach.unlimited()) return;
    for (const Block& block : layer_.blocks) {
      const Bounds travel = travelOf(motion_, block.kind, layer_.pointsOf(block), beamOf(block));
      if (!reach.field(block.laser).grown(kFieldSlack).holds(travel))
        report("field", block, "leaves its laser's field");
      if (reach.offPlate(boundsOf(layer_.pointsOf(block)), layer_.pointsOf(block)))
        report("field", block, "leaves the plate");
    }
  }

  void checkTimes() {
    std::vector<const Block*> lasts(plan_.job.machine.lasers.size() + 1);
    double end = 0;
    for (const Block& block : layer_.blocks) {
      Block measured = block;
      motion_.measure(measured, layer_.pointsOf(block), beamOf(block));
      if (!(std::abs(measured.duration - block.duration) <= kTimeSlack)) {
        report("timing", block,
               fmt::format("is given {:.6f} s, but takes {:.6f} s", block.duration, measured.duration));
      }
      double earliest = 0;
      if (const Block* last = std::exchange(lasts[block.laser], &block)) {
        const Vec jump = motion_.entryOf(layer_.pointsOf(block), beamOf(block)) -
                         motion_.exitOf(layer_.pointsOf(*last), beamOf(*last));
        earliest = last->end() + motion_.transitTime(lengthOf(jump));
      }
      if (!(block.start >= earliest - kTimeSlack)) {
        report("timing", block,
               fmt::format("starts at {:.6f} s, but its laser cannot be there before {:.6f} s", block.start, earliest));
      }
      end = std::max(end, block.end());
    }
    if (!(std::abs(end - layer_.header.scanTime) <= kTimeSlack)) {
      faults_.try_emplace(
          "timing", Fault{"timing", fmt::format("timing: scan_time is {:.6f} s, but the last block ends at {:.6f} s",
                                                layer_.header.scanTime, end)});
    }
  }

  void checkStages() {
    std::vector<std::array<double, kStageCount>> ends(plan_.parts.size());
    for (const Block& block : layer_.blocks) {
      for (auto later = static_cast<std::size_t>(block.stage) + 1; later < kStageCount; ++later) {
        ends[block.part][later] = std::max(ends[block.part][later], block.end());
      }
    }
    for (const Block& block : layer_.blocks) {
      if (block.start < ends[block.part][static_cast<std::size_t>(block.stage)] - kTimeSlack)
        report("order", block, "starts before its part's earlier stage has ended");
    }
  }

  void checkPlume() {
    if (const std::optional<SmokeClash> clash = findSmokeClash(plan_, layer_)) {
      report("plume", *clash->block,
             fmt::format("marks at {:.6f} s too near laser {}, or in line with its smoke", clash->time,
                         clash->otherLaser));
    }
  }

  const PlanHeader& plan_;
  const LayerPlan& layer_;
  Motion motion_;
  std::map<std::string, Fault> faults_;
};

}  // namespace

std::vector<Fault> findBrokenRules(const PlanHeader& plan, const LayerPlan& layer) {
  return RuleCheck(plan, layer).run();
}

}  // namespace burin
