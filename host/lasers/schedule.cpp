#include "host/lasers/schedule.hpp"

#include <map>
#include <tuple>

#include "host/lasers/islands.hpp"
#include "host/lasers/pauses.hpp"
#include "host/lasers/portions.hpp"
#include "host/lasers/trails.hpp"

namespace burin {
namespace {

constexpr double kNever = Bounds::kFar;

/// A laser looks at this many of its next blocks, and then at as many spread over the rest.
constexpr std::size_t kLookAhead = 24;
/// Blocks are interrupted for smoke only if the layer would take this much longer without.
constexpr double kWorthPausing = 1.05;
/// A laser waits for the next leg of its block for this many seconds, beyond twice the leg's own time, before it looks
/// for other work.
constexpr double kPatience = 0.05;

/// Only the ends of blocks are read here, and the end of one is next to the start of another.
[[gnu::always_inline]] inline void prefetchStart(const LayerPlan& layer, std::span<const Block> blocks,
                                                 std::size_t block) {
  constexpr std::size_t kAhead = 12;
  if (block + kAhead >= blocks.size()) return;
  const std::uint32_t first = blocks[block + kAhead].first;
  __builtin_prefetch(&layer.points[first]);
  __builtin_prefetch(&layer.points[std::max(first, 1U) - 1]);
}

class Scheduler {
 public:
  /// With `legs`, it schedules those in place of the layer's blocks.
  Scheduler(const PlanHeader& plan, std::span<const AdjacentTimes> byStyle, const LayerPlan& layer, bool heedPlume,
            const Legs* legs = nullptr)
      : plan_(plan),
        motion_(plan.job.machine),
        byStyle_(byStyle),
        blocks_(legs != nullptr ? legs->blocks : layer.blocks) {
    if (legs != nullptr) {
      links_ = legs->links;
      tally_.add(Count::kEnergy, legs->addedEnergy);
    }
    if (heedPlume) trails_.emplace(plan, layer, blocks_, links_);
    lasers_.resize(plan.job.machine.lasers.size());
    for (std::size_t i = 0; i < lasers_.size(); ++i) lasers_[i].free = plan.job.machine.lasers[i].syncDelayUs * 1e-6;
    stages_.resize(plan.parts.size() * kStageCount);
    items_.reserve(blocks_.size());
    for (const Block& block : blocks_) {
      prefetchStart(layer, blocks_, items_.size());
      const Beam& beam = plan.styles[block.style].beam;
      const auto points = layer.pointsOf(block);
      const std::uint32_t index = size32(items_);
      items_.push_back({motion_.entryOf(points, beam), motion_.exitOf(points, beam), block.duration});
      std::vector<std::uint32_t>& queue = lasers_[block.laser - 1].queue;
      if (!queue.empty() && inOneCurve(blocks_[queue.back()], block)) {
        attach(index, queue.back());
        continue;
      }
      if (!isLeg(index)) queue.push_back(index);
      std::uint32_t& last = lasers_[block.laser - 1].lastListed;
      if (plan.styles[block.style].keepsOrder && last != kNone && blocks_[last].part == block.part)
        items_.back().after = last;
      last = index;
      ++stageOf(block).unscheduled;
    }
    for (LaserState& laser : lasers_) laser.done.reserve(laser.queue.size());
    if (std::ranges::any_of(byStyle, &AdjacentTimes::apply)) adjacent_ = findAdjacent(blocks_, byStyle);
  }

  double run() {
    double scanTime = 0;
    for (std::size_t done = 0; done + attached_.size() < blocks_.size();) {
      // Taking the laser that is free first means that only the last block of each other laser can still be running.
      LaserState* next = nullptr;
      for (LaserState& laser : lasers_) {
        if (laser.next < laser.queue.size() && !laser.blocked && (next == nullptr || laser.turn() < next->turn()))
          next = &laser;
      }
      if (next == nullptr) throw std::logic_error("the lasers wait for each other");
      if (!advance(*next)) continue;
      done += 1 + (!trails_ && adjacent_.empty() ? runOn(*next) : 0);
      scanTime = std::max(scanTime, next->free);
    }
    return scanTime;
  }

  /// Call after run().
  void deliver(LayerPlan& layer) const {
    std::vector<Block> sorted;
    sorted.reserve(links_.empty() ? blocks_.size() : 0);
    for (const LaserState& laser : lasers_) {
      for (std::size_t place = 0; place < laser.done.size(); ++place) {
        const std::uint32_t index = laser.done[place];
        Block& block = sorted.emplace_back(blocks_[index]);
        block.start = items_[index].start;
        const std::uint32_t alone = block.count;
        while (place + 1 < laser.done.size() && items_[laser.done[place + 1]].goesOn)
          extend(block, blocks_[laser.done[++place]]);
        if (block.count > alone) motion_.measure(block, layer.pointsOf(block), plan_.styles[block.style].beam);
        for (auto [piece, end] = attached_.equal_range(index); piece != end; ++piece)
          sorted.emplace_back(blocks_[piece->second.index]).start = items_[index].start + piece->second.after;
      }
    }
    layer.tally.add(tally_);
    layer.tally.add(Count::kAdjacentLate, countLateNeighbours());
    if (!links_.empty()) {
      layer.header.scanTime = std::ranges::max(sorted, {}, &Block::end).end();
      layer.tally.add(Count::kEnergy, energyOfPairs(sorted, layer) - energyOfPairs(layer.blocks, layer));
    }
    layer.blocks.swap(sorted);
  }

 private:
  static constexpr std::uint32_t kNone = ~0U;
  struct Item {
    Vec entry, exit;
    double duration = 0;
    double start = kNever;
    bool goesOn = false;          ///< from the leg before it, with no pause
    std::uint32_t after = kNone;  ///< the block that its laser must have scanned before
  };
  struct Attached {
    std::uint32_t index;
    double after;  ///< from the start of the curve
  };
  struct LaserState {
    std::vector<std::uint32_t> done, queue;  ///< only the next leg of a block is in the queue
    std::size_t next = 0;                    ///< where the rest of the queue begins
    double free = 0;                         ///< when it can next choose
    bool blocked = false;                    ///< until some stage is scheduled to its end
    double asleepUntil = 0;
    std::uint32_t lastListed = kNone;

    [[nodiscard]] double turn() const { return std::max(free, asleepUntil); }
  };
  struct StageState {
    std::size_t unscheduled = 0;
    double end = 0;
  };
  /// The earliest start of a block as each rule is added.
  struct Candidate {
    std::size_t place = 0;
    double jump = 0;
    double arrival = 0, afterStages = 0, afterNeighbours = 0, afterPlume = kNever;
    bool goesOn = false;
  };

  StageState& stageOf(const Block& block) {
    return stages_[block.part * kStageCount + static_cast<std::size_t>(block.stage)];
  }
  [[nodiscard]] double endOf(std::uint32_t index) const { return items_[index].start + items_[index].duration; }

  [[nodiscard]] bool isLeg(std::uint32_t index) const { return index < links_.size() && links_[index].isLeg; }

  /// A laser that is late to go off may stay on between two marks, but not through a pause.
  [[nodiscard]] double energyOfPairs(std::span<const Block> blocks, const LayerPlan& layer) const {
    double energy = 0;
    for (Block block : blocks) {
      if (isPairs(block.kind)) energy += motion_.measure(block, layer.pointsOf(block), plan_.styles[block.style].beam);
    }
    return energy;
  }

  /// The first piece of an island's curve stands for them all, so that nothing comes between them.
  void attach(std::uint32_t piece, std::uint32_t first) {
    Item& curve = items_[first];
    const double jump = lengthOf(items_[piece].entry - curve.exit);
    const double after = curve.duration + motion_.transitTime(jump);
    attached_.emplace(first, Attached{piece, after});
    curve.duration = after + items_[piece].duration;
    curve.exit = items_[piece].exit;
    tally_.add(Count::kJumpLength, jump);
    if (trails_) trails_->join(first, piece, curve.duration);
  }

  /// The earliest time from `start` on at which a block keeps clear of all other lasers, or some time after `limit`.
  double clearOfSmoke(const LaserState& laser, std::uint32_t index, double start, double limit) {
    if (!trails_) return start;
    // A laser that was blocked may lag the others; it must not start beside a block that is no longer their last.
    start = std::max({start, clock_, laser.asleepUntil});
    for (std::size_t i = 0, clear = 0; clear < lasers_.size() && start <= limit; i = (i + 1) % lasers_.size()) {
      ++clear;
      if (&lasers_[i] == &laser || lasers_[i].done.empty()) continue;
      const std::uint32_t running = lasers_[i].done.back();
      const double later = trails_->firstClear(index, start, running, items_[running].start, limit);
      if (std::exchange(start, later) != later) clear = 1;
    }
    return start;
  }

  /// If it has to wait beyond `limit`, its start is only some time after that.
  Candidate consider(const LaserState& laser, std::size_t place, double limit) {
    const std::uint32_t index = laser.queue[place];
    const Block& block = blocks_[index];
    Candidate candidate{place};
    if (items_[index].after != kNone && items_[items_[index].after].start == kNever) return candidate;
    if (laser.done.empty()) {
      candidate.arrival = laser.free + motion_.transitTime(0);
    } else {
      const std::uint32_t last = laser.done.back();
      if (const std::optional<double> gap = isLeg(index) && index == last + 1 ? links_[index].gap : std::nullopt) {
        const double start = endOf(last) + *gap;
        if (clearOfSmoke(laser, index, start, start) == start) return {place, 0, start, start, start, start, true};
      }
      candidate.jump = lengthOf(items_[index].entry - items_[last].exit);
      candidate.arrival = endOf(last) + motion_.transitTime(candidate.jump);
    }
    double start = candidate.arrival;
    for (std::size_t stage = 0; stage < static_cast<std::size_t>(block.stage); ++stage) {
      const StageState& earlier = stages_[block.part * kStageCount + stage];
      if (earlier.unscheduled > 0) return candidate;
      start = std::max(start, earlier.end);
    }
    candidate.afterStages = start;
    if (!adjacent_.empty() && byStyle_[block.style].least > 0) {
      for (const std::uint32_t other : adjacent_[index]) {
        if (items_[other].start != kNever) start = std::max(start, endOf(other) + byStyle_[block.style].least);
      }
    }
    candidate.afterNeighbours = start;
    candidate.afterPlume = clearOfSmoke(laser, index, start, std::max(limit, candidate.arrival));
    return candidate;
  }

  Candidate choose(const LaserState& laser) {
    Candidate best;
    const std::size_t stride = (laser.queue.size() - laser.next) / kLookAhead + 1;
    for (std::size_t place = laser.next; place < laser.queue.size();
         place += place < laser.next + kLookAhead ? 1 : stride) {
      const Candidate candidate = consider(laser, place, best.afterPlume);
      const std::uint32_t index = laser.queue[place];
      const double patience = place == laser.next && isLeg(index) ? kPatience + 2 * items_[index].duration : 0;
      if (candidate.afterPlume <= candidate.arrival + patience) return candidate;
      if (candidate.afterPlume < best.afterPlume) best = candidate;
    }
    return best;
  }

  bool advance(LaserState& laser) {
    const Candidate chosen = choose(laser);
    if (chosen.afterPlume == kNever) {
      laser.blocked = true;
      return false;
    }
    // Were it to book a later start now, lasers that could go at once would have to make way for it.
    if (!links_.empty() && chosen.afterPlume > std::max(chosen.arrival, laser.turn())) {
      laser.asleepUntil = chosen.afterPlume;
      return false;
    }
    const auto front = laser.queue.begin() + static_cast<std::ptrdiff_t>(laser.next);
    const auto picked = laser.queue.begin() + static_cast<std::ptrdiff_t>(chosen.place);
    std::rotate(front, picked, picked + 1);
    const std::uint32_t index = *front;
    if (isLeg(index + 1)) {
      ++*front;
    } else {
      ++laser.next;
    }
    if (trails_ && !laser.done.empty()) trails_->forget(laser.done.back());
    laser.done.push_back(index);
    items_[index].start = chosen.afterPlume;
    items_[index].goesOn = chosen.goesOn;
    clock_ = std::max(clock_, laser.free);
    laser.free = endOf(index);
    tally_.add(Count::kJumpLength, chosen.jump);
    tally_.add(Count::kAdjacentWait, chosen.afterNeighbours - chosen.afterStages);
    tally_.add(Count::kPlumeWait, chosen.afterPlume - chosen.afterNeighbours);
    StageState& stage = stageOf(blocks_[index]);
    stage.end = std::max(stage.end, laser.free);
    if (--stage.unscheduled == 0) {
      for (LaserState& other : lasers_) other.blocked = false;
    }
    return true;
  }

  /// Where only stages can make a block wait, the rest of a stage that a laser has begun follows at once. Its last
  /// block is left for its turn, so that the other lasers see the stage end when they would have. Returns how many it
  /// did.
  std::size_t runOn(LaserState& laser) {
    const std::size_t before = laser.next;
    std::uint32_t last = laser.done.back();
    StageState& stage = stageOf(blocks_[last]);
    const auto inStage = [&](std::size_t place) {
      return place < laser.queue.size() && &stageOf(blocks_[laser.queue[place]]) == &stage;
    };
    double jumped = 0;
    for (; inStage(laser.next) && inStage(laser.next + 1); ++laser.next) {
      const std::uint32_t index = laser.done.emplace_back(laser.queue[laser.next]);
      const double jump = lengthOf(items_[index].entry - items_[last].exit);
      items_[index].start = laser.free + motion_.transitTime(jump);
      laser.free = endOf(index);
      jumped += jump;
      last = index;
    }
    tally_.add(Count::kJumpLength, jumped);
    stage.end = std::max(stage.end, laser.free);
    stage.unscheduled -= laser.next - before;
    return laser.next - before;
  }

  [[nodiscard]] std::size_t countLateNeighbours() const {
    std::size_t late = 0;
    for (std::uint32_t index = 0; index < adjacent_.size(); ++index) {
      if (items_[index].start == kNever) continue;
      const double most = byStyle_[blocks_[index].style].most.value_or(kNever);
      for (const std::uint32_t other : adjacent_[index]) late += items_[index].start - endOf(other) > most ? 1 : 0;
    }
    return late;
  }

  const PlanHeader& plan_;
  Motion motion_;
  std::span<const AdjacentTimes> byStyle_;
  std::span<const Block> blocks_;
  std::vector<Item> items_;
  std::multimap<std::uint32_t, Attached> attached_;  ///< by the first piece
  std::span<const LegLink> links_;
  std::optional<Trails> trails_;  ///< if smoke is heeded
  std::vector<std::vector<std::uint32_t>> adjacent_;
  std::vector<LaserState> lasers_;
  std::vector<StageState> stages_;
  double clock_ = 0;  ///< every block that is not its laser's last has ended by then
  Tally tally_;
};

/// What the Scheduler comes to when nothing can make a block wait, without its tables.
void scheduleInOrder(const PlanHeader& plan, LayerPlan& layer) {
  const Motion motion(plan.job.machine);
  double time = plan.job.machine.lasers[0].syncDelayUs * 1e-6;
  double jumped = 0;
  Vec place;
  for (std::size_t i = 0; i < layer.blocks.size(); ++i) {
    prefetchStart(layer, layer.blocks, i);
    Block& block = layer.blocks[i];
    const Beam& beam = plan.styles[block.style].beam;
    const double jump = i == 0 ? 0 : lengthOf(motion.entryOf(layer.pointsOf(block), beam) - place);
    block.start = time + motion.transitTime(jump);
    layer.header.scanTime = time = block.end();
    place = motion.exitOf(layer.pointsOf(block), beam);
    jumped += jump;
  }
  layer.tally.add(Count::kJumpLength, jumped);
}

}  // namespace

std::vector<std::vector<std::uint32_t>> findAdjacent(std::span<const Block> blocks,
                                                     std::span<const AdjacentTimes> byStyle) {
  using Island = std::tuple<std::uint32_t, std::uint32_t, std::int32_t, std::int32_t>;
  std::multimap<Island, std::uint32_t> islands;
  for (std::uint32_t index = 0; index < blocks.size(); ++index) {
    const Block& block = blocks[index];
    const bool follows = index > 0 && inOneCurve(blocks[index - 1], block) && blocks[index - 1].laser == block.laser;
    if (isIsland(block) && !follows && byStyle[block.style].apply()) {
      islands.emplace(Island{block.part, block.style, block.islandI, block.islandJ}, index);
    }
  }
  std::vector<std::vector<std::uint32_t>> adjacent(blocks.size());
  for (const auto& [island, index] : islands) {
    const auto [part, style, i, j] = island;
    for (const auto& [di, dj] : {std::pair{1, 0}, {0, 1}, {1, 1}}) {
      if (di == dj && !byStyle[style].hexagonal) continue;
      for (auto [other, end] = islands.equal_range({part, style, i + di, j + dj}); other != end; ++other) {
        adjacent[index].push_back(other->second);
        adjacent[other->second].push_back(index);
      }
    }
  }
  return adjacent;
}

void schedule(const PlanHeader& plan, std::span<const AdjacentTimes> byStyle, LayerPlan& layer) {
  if (plan.job.machine.lasers.size() == 1 && std::ranges::none_of(byStyle, &AdjacentTimes::apply))
    return scheduleInOrder(plan, layer);
  const bool heedPlume = plan.job.machine.lasers.size() > 1 && PlumeRule(plan.job.machine).applies();
  Scheduler scheduler(plan, byStyle, layer, heedPlume);
  layer.header.scanTime = scheduler.run();
  if (!heedPlume) return scheduler.deliver(layer);
  const double unhindered = Scheduler(plan, byStyle, layer, false).run();
  const bool mayGain =
      layer.header.scanTime > kWorthPausing * unhindered && std::ranges::any_of(layer.blocks, mayPause);
  const Legs legs = mayGain ? legsOf(plan, layer) : Legs();
  std::optional<Scheduler> pausing;
  if (legs.blocks.size() > layer.blocks.size()) pausing.emplace(plan, byStyle, layer, true, &legs);
  (pausing && pausing->run() * kWorthPausing < layer.header.scanTime ? *pausing : scheduler).deliver(layer);
  layer.tally.add(Count::kPlumeCost, std::max(layer.header.scanTime - unhindered, 0.0));
}

}  // namespace burin
