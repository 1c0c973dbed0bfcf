#include "host/lasers/trails.hpp"

#include "host/lasers/islands.hpp"
#include "host/lasers/portions.hpp"

namespace burin {
namespace {

/// Frames round the spot's place, and show it up to one frame late.
constexpr double kFrameSlack = 0.03;
/// A block within this many mm, as an island is, is not followed.
constexpr double kUnfollowedSize = 8;
/// Nor is a spiral of more mm than this, which keeps coming back to where it was. Its legs are.
constexpr double kUnfollowedLine = 5000;
/// A search for a start gives up after so many passes, and waits for the other block to end.
constexpr std::size_t kMostSearchPasses = 40;
/// A vector of more paces than this is a run by itself.
constexpr double kLongVectorPaces = 12;

Vec middleOfPair(const PlatePoint* pair) { return (vecOf(pair[0]) + vecOf(pair[1])) * 0.5; }

}  // namespace

double paceOf(const PlumeRule& rule) { return std::clamp(rule.finest() / 4, 0.5, 4.0); }

std::vector<Block> runsOf(const Block& block, const PlanHeader& plan, const LayerPlan& layer, double pace) {
  const Motion motion(plan.job.machine);
  const Beam& beam = plan.styles[block.style].beam;
  const kernels::Timing timing = motion.timingOfPairs(beam);
  const auto measured = [&](std::uint32_t first, std::uint32_t end) {
    Block run = portionOf(block, first, end);
    motion.measurePairs(run, layer.pointsOf(run), beam, kernels::measureMoves(layer.pointsOf(run), timing));
    return run;
  };
  const PlatePoint* const points = &layer.points[block.first];
  const auto isLong = [&](std::size_t vector) {
    const Vec along = vecOf(points[2 * vector + 1]) - vecOf(points[2 * vector]);
    return dot(along, along) > kLongVectorPaces * kLongVectorPaces * pace * pace;
  };
  std::vector<Block> runs;
  for (std::uint32_t first = 0, end = 1, before = 0; first < block.vectors(); before = std::exchange(first, end++)) {
    const Vec origin = middleOfPair(points + std::size_t{2} * first);
    for (; end < block.vectors() && !isLong(first) && !isLong(end); ++end) {
      const Vec advance = middleOfPair(points + std::size_t{2} * end) - origin;
      if (dot(advance, advance) > pace * pace) break;
    }
    Block run = measured(first, end);
    // Times are sums of rounded terms, so this difference is exact.
    run.start = runs.empty() ? 0 : runs.back().start + measured(before, end).duration - run.duration;
    runs.push_back(run);
  }
  return runs;
}

/// Makes steps of a block's moves.
class Trails::Follower final : public MoveSink {
 public:
  Follower(const PlumeRule& rule, double pace, std::vector<Step>& steps) : rule_(rule), pace_(pace), steps_(steps) {}

  void add(const Move& move) override {
    const double start = std::exchange(time_, time_ + move.duration);
    if (!move.marks) return;
    const auto slices = static_cast<int>(lengthOf(move.placeAt(move.duration) - move.from) / pace_) + 1;
    Vec place = rule_.downwind(move.from);
    for (int slice = 0; slice < slices; ++slice) {
      const double to = move.duration * (slice + 1) / slices;
      Bounds box{place, place};
      box.add(place = rule_.downwind(move.placeAt(to)));
      Bounds both = box;
      if (!steps_.empty()) both.add(steps_.back().box);
      if (!steps_.empty() && std::max(both.size().x, both.size().y) <= pace_) {
        steps_.back() = {steps_.back().from, start + to, both};
      } else {
        steps_.push_back({start + move.duration * slice / slices, start + to, box});
      }
    }
  }

 private:
  const PlumeRule& rule_;
  double pace_, time_ = 0;
  std::vector<Step>& steps_;
};

Trails::Trails(const PlanHeader& plan, const LayerPlan& layer, std::span<const Block> blocks,
               std::span<const LegLink> links)
    : plan_(plan),
      layer_(layer),
      blocks_(blocks),
      links_(links),
      motion_(plan.job.machine),
      rule_(plan.job.machine),
      pace_(paceOf(rule_)) {
  wholes_.reserve(blocks.size());
  for (const Block& block : blocks) {
    const Bounds box = rule_.boxOf(layer.pointsOf(block));
    wholes_.push_back({0, block.duration, box.grown(marginOf(block, mayGoOn(wholes_.size())))});
    compact_.push_back(std::max(box.size().x, box.size().y) <= kUnfollowedSize ||
                       (mayPause(block) && !isPairs(block.kind) && block.markLength > kUnfollowedLine));
  }
}

/// A laser that is late to go off lights some of the run-out; and, if the vectors go on, of the jump to the next.
double Trails::marginOf(const Block& block, bool goesOn) const {
  const Beam& beam = plan_.styles[block.style].beam;
  const PlatePoint* const end = layer_.points.data() + block.first + block.count;
  const double jump = goesOn ? distanceBetween(end[-1], end[0]) : 0;
  return kFrameSlack + std::min(rule_.overrunOf(beam), motion_.runOut(beam) + jump);
}

void Trails::join(std::uint32_t first, std::uint32_t piece, double duration) {
  wholes_[first].box.add(wholes_[piece].box);
  wholes_[first].to = duration;
  compact_[first] = true;
}

std::span<const Trails::Step> Trails::stepsOf(std::uint32_t index) {
  if (compact_[index]) return {&wholes_[index], 1};
  const auto [known, isNew] = detailed_.try_emplace(index);
  std::vector<Step>& steps = known->second;
  if (!isNew) return steps;
  const Block& block = blocks_[index];
  if (isPairs(block.kind) && block.vectors() > 1) {
    for (const Block& run : runsOf(block, plan_, layer_, pace_)) {
      const bool goesOn = run.first + run.count < block.first + block.count || mayGoOn(index);
      steps.push_back({run.start, run.end(), rule_.boxOf(layer_.pointsOf(run)).grown(marginOf(run, goesOn))});
    }
    return steps;
  }
  Follower follower(rule_, pace_, steps);
  motion_.walk(block.kind, layer_.pointsOf(block), plan_.styles[block.style].beam, follower);
  const double margin = marginOf(block, mayGoOn(index));
  for (Step& step : steps) step = {step.from, step.to + rule_.afterglow() + kFrameTime, step.box.grown(margin)};
  return steps;
}

double Trails::firstClear(std::uint32_t block, double start, std::uint32_t other, double otherStart, double limit) {
  const double given = start - otherStart;
  if (given >= wholes_[other].to || -given >= wholes_[block].to ||
      !rule_.conflict(wholes_[block].box, wholes_[other].box))
    return start;
  const std::span<const Step> own = stepsOf(block);
  const std::span<const Step> theirs = stepsOf(other);
  // A conflict tends to last, so the search goes on from where it was, and round, until all steps are clear.
  double lag = given;
  std::size_t effort = kMostSearchPasses * (own.size() + theirs.size());
  auto first = theirs.begin();
  for (std::size_t at = 0, clear = 0; clear < own.size(); at = (at + 1) % own.size()) {
    if (--effort == 0) return otherStart + wholes_[other].to + 1e-9;
    const Step& step = own[at];
    const auto isOver = [&](const Step& each) { return each.to - step.from <= lag; };
    if (at == 0) first = std::partition_point(theirs.begin(), theirs.end(), isOver);
    while (first != theirs.end() && isOver(*first)) ++first;
    ++clear;
    for (auto each = first; each != theirs.end() && each->from - step.to < lag; ++each) {
      if (isOver(*each) || !rule_.conflict(step.box, each->box)) continue;
      lag = each->to - step.from;
      clear = 1;
    }
    if (lag > given && otherStart + lag > limit) break;
  }
  // A nanosecond more, as the sum is rounded.
  return lag == given ? start : otherStart + lag + 1e-9;
}

}  // namespace burin
