// Where a laser is during a block, a short stretch of time at a time. That is what smoke is judged by.
#pragma once

#include <unordered_map>
#include <vector>

#include "host/lasers/pauses.hpp"
#include "host/lasers/plume.hpp"
#include "host/motion/motion.hpp"

namespace burin {

/// The length, in mm, to which a rule needs the spot followed.
double paceOf(const PlumeRule& rule);

/// Divides a measured block of pairs into runs that advance by about `pace`, or are one long vector. Each is measured,
/// and its `start` counts from that of the block.
std::vector<Block> runsOf(const Block& block, const PlanHeader& plan, const LayerPlan& layer, double pace);

/// The trails of a layer's blocks. Each is worked out when it is first needed.
class Trails {
 public:
  /// `links` is empty, or has one for each block.
  Trails(const PlanHeader& plan, const LayerPlan& layer, std::span<const Block> blocks, std::span<const LegLink> links);

  /// Makes the first block stand for both, which then take `duration`.
  void join(std::uint32_t first, std::uint32_t piece, double duration);

  /// The earliest time from `start` on at which a block can begin, if another began at `otherStart`. It gives up with
  /// some time after `limit`.
  double firstClear(std::uint32_t block, double start, std::uint32_t other, double otherStart, double limit);

  void forget(std::uint32_t block) { detailed_.erase(block); }

 private:
  /// The box holds the spot whenever the laser is on between these times, which count from the start of the block.
  struct Step {
    double from = 0, to = 0;
    Bounds box;
  };
  class Follower;

  [[nodiscard]] bool mayGoOn(std::size_t index) const { return index + 1 < links_.size() && links_[index + 1].gap; }
  std::span<const Step> stepsOf(std::uint32_t index);
  [[nodiscard]] double marginOf(const Block& block, bool goesOn) const;

  const PlanHeader& plan_;
  const LayerPlan& layer_;
  std::span<const Block> blocks_;
  std::span<const LegLink> links_;
  Motion motion_;
  PlumeRule rule_;
  double pace_;
  std::vector<Step> wholes_;
  std::vector<bool> compact_;  ///< its whole box will do
  std::unordered_map<std::uint32_t, std::vector<Step>> detailed_;
};

}  // namespace burin
