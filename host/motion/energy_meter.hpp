// What the laser delivers along a block's moves: it follows their marks by its two delays, as in the frames.
#pragma once

#include <algorithm>
#include <vector>

#include "host/motion/motion.hpp"
#include "kernels/workspace.hpp"

namespace burin {

/// The part of a beam's power that follows the speed.
inline double densityWeightOf(const Beam& beam) {
  return beam.powerMode == PowerMode::kConstantPowerDensity ? beam.densityWeight : 0;
}

/// Of a laser that is on for `time`, while the spot travels `length` at no more than the scan speed.
inline double energyOf(const Beam& beam, double time, double length) {
  const double weight = densityWeightOf(beam);
  return beam.power * (weight * length / beam.scanSpeed + (1 - weight) * time);
}

/// Calls `lit(move, from, to, start, joules)` for each stretch of a move that the laser is on for. `from` and `to`
/// count from the start of the move, and `start` from that of the block.
template <class Lit>
class EnergyMeter {
 public:
  EnergyMeter(const Beam& beam, double onDelay, double offDelay, const Lit& lit)
      : beam_(beam), onDelay_(onDelay), offDelay_(offDelay), lit_(lit) {
    edges_->clear();
  }

  void add(const Move& move) {
    if (move.marks != marking_) switchLaser(move.marks);
    double from = 0;
    for (; passed_ < edges_->size() && (*edges_)[passed_] < time_ + move.duration; ++passed_) {
      const double edge = (*edges_)[passed_] - time_;
      if (isOn() && edge > from) shine(move, from, edge);
      from = edge;
    }
    if (isOn()) shine(move, from, move.duration);
    time_ += move.duration;
  }

  [[nodiscard]] double time() const { return time_; }

 private:
  [[nodiscard]] bool isOn() const { return passed_ % 2 == 1; }

  /// Unequal delays can make an edge overtake the one before it; then neither happens.
  void switchLaser(bool on) {
    marking_ = on;
    const double time = time_ + (on ? onDelay_ : offDelay_);
    if (passed_ < edges_->size() && time <= edges_->back()) {
      edges_->pop_back();
    } else {
      edges_->push_back(time);
    }
  }

  void shine(const Move& move, double from, double to) const {
    if (densityWeightOf(beam_) == 0) return lit_(move, from, to, time_ + from, beam_.power * (to - from));
    const double slow = std::min(move.speedAt(from), move.speedAt(to));
    const double fast = std::max(move.speedAt(from), move.speedAt(to));
    // The laser may still be on in a jump, where its power stops rising at the scan speed.
    const double excess = fast - beam_.scanSpeed;
    double speed = (slow + fast) / 2;
    if (excess > 0) speed = slow >= beam_.scanSpeed ? beam_.scanSpeed : speed - excess * excess / (2 * (fast - slow));
    lit_(move, from, to, time_ + from, energyOf(beam_, to - from, speed * (to - from)));
  }

  const Beam& beam_;
  double onDelay_, offDelay_;
  const Lit& lit_;
  double time_ = 0;
  bool marking_ = false;
  Workspace<std::vector<double>> edges_;  ///< on and off in turn
  std::size_t passed_ = 0;
};

}  // namespace burin
