// The one model of the scanner, behind block times, estimates and frames.
//
// A block starts and ends at rest. Between blocks the scanner jumps, waits out the jump delay, and then holds still
// until the next block's start.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "host/bounds.hpp"
#include "host/plan.hpp"
#include "kernels/cpu/measure.hpp"
#include "kernels/frames.hpp"

namespace burin {

/// A course that is kept for some time.
struct Move : Course {
  double duration = 0;
  bool marks = false;
};

/// A stretch of one move during which the laser is on.
struct LitMove {
  Vec from, to;
  double start = 0, duration = 0;  ///< from the start of the block
  double joules = 0;
};

class MoveSink {
 public:
  virtual ~MoveSink() = default;
  virtual void add(const Move& move) = 0;
};

class Motion {
 public:
  explicit Motion(const Machine& machine);

  /// How far beyond its marks a beam's path runs, to be at full speed while it melts.
  [[nodiscard]] double runOut(const Beam& beam) const;

  /// Where the scanner rests before and after a block.
  [[nodiscard]] Vec entryOf(std::span<const PlatePoint> points, const Beam& beam) const;
  [[nodiscard]] Vec exitOf(std::span<const PlatePoint> points, const Beam& beam) const;

  /// From the end of one block until the next may start.
  [[nodiscard]] double transitTime(double distance) const {
    return kernels::restToRestTime(distance, jumps_) + jumpDelay_;
  }

  /// Sets a block's duration and lengths, and returns the joules that its frames deliver. Agrees with walk(), and is
  /// much faster.
  double measure(Block& block, std::span<const PlatePoint> points, const Beam& beam) const;

  /// What measure() sums over a block of pairs.
  [[nodiscard]] kernels::Timing timingOfPairs(const Beam& beam) const;
  /// measure() for a block of pairs whose sums are known. It reads the points only if the laser outlasts a pause.
  double measurePairs(Block& block, std::span<const PlatePoint> points, const Beam& beam,
                      const kernels::PathSums& sums) const;

  /// Lists a block's moves.
  void walk(BlockKind kind, std::span<const PlatePoint> points, const Beam& beam, MoveSink& sink) const;
  void jump(Vec from, Vec to, MoveSink& sink) const;
  void forEachLit(BlockKind kind, std::span<const PlatePoint> points, const Beam& beam,
                  const std::function<void(const LitMove&)>& visit) const;

 private:
  [[nodiscard]] bool skywrites(const Beam& beam) const {
    return beam.pathMode == PathMode::kConstantBuildSpeed && jumps_.inverseAcceleration > 0;
  }
  template <class Sink>
  class Walker;
  struct Walked {
    double time, energy;
  };
  [[nodiscard]] Walked measureByWalking(BlockKind kind, std::span<const PlatePoint> points, const Beam& beam) const;
  /// How the laser's delays bear on the energy of pairs.
  enum class Lag : std::uint8_t { kSameForEachMark, kSummed, kWalked };
  [[nodiscard]] Lag lagOf(const Beam& beam) const;

  kernels::MoveLimits jumps_;
  double jumpDelay_, markDelay_, polygonDelay_, onDelay_, offDelay_;
  double finalDelay_;  ///< a block ends a frame or more after its laser has gone off
};

}  // namespace burin
