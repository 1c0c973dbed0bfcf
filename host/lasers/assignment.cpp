#include "host/lasers/assignment.hpp"

#include <bit>
#include <map>

#include "host/error.hpp"
#include "host/lasers/balance.hpp"
#include "host/lasers/islands.hpp"
#include "host/lasers/seams.hpp"
#include "host/motion/known_measures.hpp"

namespace burin {
namespace {

/// Parts stay on one laser if the layer takes at most this much longer for it.
constexpr double kWholePartCost = 1.02;

class Assigner {
 public:
  Assigner(const PlanHeader& plan, std::span<const kernels::RunMeasure> measures, LayerPlan& layer)
      : plan_(plan), machine_(plan.job.machine), motion_(machine_), reach_(machine_), known_(measures), layer_(layer) {}

  void run() {
    blocks_.reserve(layer_.blocks.size());
    loads_.reserve(layer_.blocks.size());
    for (const Block& block : layer_.blocks) admit(block);
    layer_.blocks.clear();
    if (reach_.laserCount() == 1) {
      for (Block& block : blocks_) block.laser = 1;
      layer_.blocks.swap(blocks_);
      return;
    }
    findParts();
    chooseLasers();
    // Shared parts go stage by stage, and whole parts fill the time while the slowest laser ends its share.
    for (const int round : {0, 1, -1, 2}) {
      for (const PartWork& part : parts_) {
        for (std::size_t i = part.first; i < part.end; ++i) {
          if ((part.whole ? -1 : static_cast<int>(blocks_[i].stage)) == round) layer_.blocks.push_back(blocks_[i]);
        }
      }
    }
  }

 private:
  struct PartWork {
    std::size_t first, end;
    Load load;
    bool whole = false;
  };

  [[noreturn]] void refuse(const Block& block, Vec place, const std::string& cause) const {
    throw InputError("part \"{}\" at ({:.3f}, {:.3f}) is {}", plan_.parts[block.part].name, place.x, place.y, cause);
  }

  [[noreturn]] void refuseOutside(const Block& block, const Bounds& allowed, const std::string& cause) const {
    const auto points = layer_.pointsOf(block);
    const auto outside = std::ranges::find_if(points, [&](PlatePoint point) { return !allowed.holds(vecOf(point)); });
    refuse(block, vecOf(outside == points.end() ? points.front() : *outside), cause);
  }

  const Seams& seamsFor(double margin) {
    return seams_.try_emplace(margin, machine_, reach_, static_cast<int>(layer_.header.number), margin).first->second;
  }

  /// The first piece of an island's curve carries the load of those that go with it to the same laser.
  [[nodiscard]] bool isCarried(std::size_t block) const { return loads_[block].lasers == 0; }

  void keep(const Block& block, LaserSet lasers) {
    // The jump to a block is not known yet; the one from the block before it stands in.
    const double jump =
        blocks_.empty() ? 0 : distanceBetween(layer_.pointsOf(blocks_.back()).back(), layer_.points[block.first]);
    const Load load{block.duration + motion_.transitTime(jump), lasers, 0};
    if (!blocks_.empty() && inOneCurve(blocks_.back(), block) && (loads_[lastLoad_].lasers & lasers) != 0) {
      loads_[lastLoad_].time += load.time;
      loads_[lastLoad_].lasers &= lasers;
      loads_.push_back({0, 0, 0});
    } else {
      lastLoad_ = loads_.size();
      loads_.push_back(load);
    }
    blocks_.push_back(block);
  }

  void admit(const Block& block) {
    const Beam& beam = plan_.styles[block.style].beam;
    const kernels::RunMeasure* const known = known_.of(block);
    const Bounds box = known != nullptr ? boundsOf(known->box) : boundsOf(layer_.pointsOf(block));
    if (!reach_.onPlate(box))
      refuseOutside(block, Bounds::of(machine_.plate.value_or(Rectangle{})), "off machine.plate");
    const double margin = motion_.runOut(beam);
    const LaserSet allowed = block.laser != 0 ? onlyLaser(block.laser) : ~LaserSet{0};
    LaserSet lasers = reach_.lasersHolding(box.grown(margin)) & allowed;
    if (lasers == 0 && margin > 0) {
      lasers = reach_.lasersHolding(travelOf(motion_, block.kind, layer_.pointsOf(block), beam)) & allowed;
    }
    const char* const runIn = margin > 0 ? ", counting the run-in for constant_build_speed" : "";
    if (lasers == 0 && block.laser != 0) {
      refuseOutside(block, reach_.field(block.laser).grown(-margin),
                    fmt::format("outside the field of laser {}, to which it is pinned{}", block.laser, runIn));
    }
    const bool byZone = machine_.assignment == Assignment::kZones && block.laser == 0;
    if (lasers != 0 && !byZone) return keep(block, lasers);
    const Seams& seams = seamsFor(margin);
    if (const std::size_t owner = seams.ownerOf(box); owner != 0) return keep(block, onlyLaser(owner));
    pieces_.clear();
    if (const auto lost = seams.cut(block, layer_, pieces_)) {
      if (lasers != 0) return keep(block, lasers);
      refuse(block, *lost, fmt::format("out of every laser's reach (outside each field in machine.lasers){}", runIn));
    }
    Block uncut = block;
    layer_.tally.add(Count::kEnergy, -motion_.measure(uncut, layer_.pointsOf(block), beam));
    for (Block& piece : pieces_) {
      layer_.tally.add(Count::kEnergy, motion_.measure(piece, layer_.pointsOf(piece), beam));
      keep(piece, onlyLaser(piece.laser));
    }
  }

  void findParts() {
    for (std::size_t i = 0; i < blocks_.size(); ++i) {
      if (i == 0 || blocks_[i].part != blocks_[i - 1].part) parts_.push_back({i, i, {0, ~LaserSet{0}, 0}});
      PartWork& part = parts_.back();
      part.end = i + 1;
      part.load.time += loads_[i].time;
      if (!isCarried(i)) part.load.lasers &= loads_[i].lasers;
    }
  }

  /// Balances each stage, with parts up to `longestWhole` seconds kept whole. Returns the expected layer time.
  double assign(double longestWhole) {
    std::array<std::vector<Load>, kStageCount> rounds;
    const auto roundOf = [&](Stage stage) -> auto& { return rounds[static_cast<std::size_t>(stage)]; };
    for (PartWork& part : parts_) {
      part.whole = part.load.lasers != 0 && part.load.time <= longestWhole;
      if (part.whole) roundOf(Stage::kFill).push_back(part.load);
      for (std::size_t i = part.first; i < part.end && !part.whole; ++i) {
        if (!isCarried(i)) roundOf(blocks_[i].stage).push_back(loads_[i]);
      }
    }
    double time = 0;
    for (std::vector<Load>& round : rounds) time += balance(round, reach_.laserCount());
    std::array<std::size_t, kStageCount> taken{};
    const auto nextLaser = [&](Stage stage) { return roundOf(stage)[taken[static_cast<std::size_t>(stage)]++].laser; };
    for (const PartWork& part : parts_) {
      const std::uint8_t wholeLaser = part.whole ? nextLaser(Stage::kFill) : 0;
      for (std::size_t i = part.first; i < part.end; ++i) {
        if (isCarried(i)) {
          blocks_[i].laser = blocks_[i - 1].laser;
        } else {
          blocks_[i].laser = part.whole ? wholeLaser : nextLaser(blocks_[i].stage);
        }
      }
    }
    return time;
  }

  void chooseLasers() {
    if (machine_.assignment != Assignment::kBalanced) {
      assign(Bounds::kFar);
      return;
    }
    const double best = assign(0);
    double shortest = Bounds::kFar;
    for (const PartWork& part : parts_) {
      if (part.load.lasers != 0) shortest = std::min(shortest, part.load.time);
    }
    const double longest = best * kWholePartCost;
    if (shortest > longest) return;
    for (const double share : {1.0, 0.5, 0.25, 0.1, 0.02}) {
      if (shortest <= longest * share && assign(longest * share) <= longest) return;
    }
    assign(0);
  }

  const PlanHeader& plan_;
  const Machine& machine_;
  Motion motion_;
  Reach reach_;
  KnownMeasures known_;
  LayerPlan& layer_;
  std::map<double, Seams> seams_;
  std::vector<Block> blocks_, pieces_;
  std::vector<Load> loads_;
  std::size_t lastLoad_ = 0;  ///< that is not carried
  std::vector<PartWork> parts_;
};

}  // namespace

void assignLasers(const PlanHeader& plan, std::span<const kernels::RunMeasure> measures, LayerPlan& layer) {
  if (plan.job.machine.lasers.size() == 1 && Reach(plan.job.machine).unlimited()) {
    for (Block& block : layer.blocks) block.laser = 1;
  } else {
    Assigner(plan, measures, layer).run();
  }
}

}  // namespace burin
