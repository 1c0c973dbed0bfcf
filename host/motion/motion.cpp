#include "host/motion/motion.hpp"

#include <algorithm>

#include "host/motion/energy_meter.hpp"
#include "kernels/workspace.hpp"

namespace burin {
namespace {

// A corner taken at speed changes the velocity within one frame. These shares of the acceleration limit keep the
// second difference of the frames within it, even where corners and ramps fall in the same frame.
constexpr double kRampShare = 0.6;
constexpr double kCornerShare = 0.35;
constexpr double kCornerShareAtConstantSpeed = 0.85;

struct Leg {
  Vec from, to, direction;
  double length;
};

Leg legBetween(Vec from, Vec to, double length) {
  return {from, to, length > 0 ? (to - from) * (1 / length) : Vec{}, length};
}

Leg legAt(std::span<const PlatePoint> points, std::size_t i) {
  return legBetween(vecOf(points[i]), vecOf(points[i + 1]), kernels::moveLength(points[i], points[i + 1]));
}

struct Stopwatch {
  double time = 0, markTime = 0;
  void add(const Move& move) {
    time += move.duration;
    if (move.marks) markTime += move.duration;
  }
};

}  // namespace

template <class Sink>
class Motion::Walker {
 public:
  Walker(const Motion& motion, Sink& sink) : motion_(motion), sink_(sink) {}

  void jump(Vec from, Vec to) { travel(legBetween(from, to, lengthOf(to - from)), 0, 0, motion_.jumps_, false); }

  void walk(BlockKind kind, std::span<const PlatePoint> points, const Beam& beam) {
    const kernels::MoveLimits marks{beam.scanSpeed, motion_.jumps_.inverseAcceleration};
    if (motion_.skywrites(beam)) {
      skywrite(points, isPairs(kind), beam);
    } else if (isPairs(kind)) {
      markPairs(points, marks);
    } else if (marks.inverseAcceleration > 0 && beam.pathMode == PathMode::kContinuous && points.size() > 2) {
      markWithoutStopping(points, beam.scanSpeed);
    } else {
      markAndStop(points, marks);
    }
    pause(motion_.exitOf(points, beam), motion_.finalDelay_, false);
  }

 private:
  void pause(Vec place, double time, bool marks) {
    if (time > 0) sink_.add({{place, {}}, time, marks});
  }

  /// Speeds up, cruises and slows down. The speeds at the ends must be within reach of each other.
  void travel(const Leg& leg, double entry, double exit, kernels::MoveLimits limits, bool marks) {
    if (limits.inverseAcceleration == 0 || leg.length == 0) {
      return sink_.add({{leg.from, leg.direction, limits.speed, 0}, leg.length / limits.speed, marks});
    }
    const double acceleration = 1 / limits.inverseAcceleration;
    const double peakSquared = acceleration * leg.length + (entry * entry + exit * exit) / 2;
    const double peak = peakSquared < limits.speed * limits.speed ? std::sqrt(peakSquared) : limits.speed;
    const double rising = std::max(peak - entry, 0.0) * limits.inverseAcceleration;
    const double falling = std::max(peak - exit, 0.0) * limits.inverseAcceleration;
    const double risen = (entry + peak) / 2 * rising;
    const double cruised = std::max(leg.length - risen - (exit + peak) / 2 * falling, 0.0);
    if (rising > 0) sink_.add({{leg.from, leg.direction, entry, acceleration}, rising, marks});
    if (cruised > 0) sink_.add({{leg.from + leg.direction * risen, leg.direction, peak, 0}, cruised / peak, marks});
    if (falling > 0) {
      sink_.add({{leg.from + leg.direction * (risen + cruised), leg.direction, peak, -acceleration}, falling, marks});
    }
  }

  void markPairs(std::span<const PlatePoint> points, kernels::MoveLimits marks) {
    for (std::size_t i = 0; i < points.size(); i += 2) {
      if (i > 0) {
        pause(vecOf(points[i - 1]), motion_.markDelay_, false);
        travel(legAt(points, i - 1), 0, 0, motion_.jumps_, false);
        pause(vecOf(points[i]), motion_.jumpDelay_, false);
      }
      travel(legAt(points, i), 0, 0, marks, true);
    }
  }

  void markAndStop(std::span<const PlatePoint> points, kernels::MoveLimits marks) {
    Vec heading;
    for (std::size_t i = 0; i + 1 < points.size(); ++i) {
      const Leg leg = legAt(points, i);
      if (i > 0) pause(leg.from, motion_.polygonDelay_ * (1 - dot(heading, leg.direction)), true);
      travel(leg, 0, 0, marks, true);
      heading = leg.direction;
    }
  }

  /// The fastest that a corner can be taken, at most `speed`.
  [[nodiscard]] double cornerSpeed(const Leg& before, const Leg& after, double speed, double share) const {
    const double time = std::min(kFrameTime, std::min(before.length, after.length) / speed);
    const double allowed = share * time / motion_.jumps_.inverseAcceleration;
    const Vec change = after.direction - before.direction;
    return dot(change, change) * speed * speed <= allowed * allowed ? speed : allowed / lengthOf(change);
  }

  void markWithoutStopping(std::span<const PlatePoint> points, double speed) {
    const kernels::MoveLimits limits{speed, motion_.jumps_.inverseAcceleration / kRampShare};
    const auto reachable = [&](double from, double length, double wanted) {
      const double squared = from * from + 2 * length / limits.inverseAcceleration;
      return squared >= wanted * wanted ? wanted : std::sqrt(squared);
    };
    const Workspace<std::vector<Leg>> legs;
    const Workspace<std::vector<double>> speeds;
    legs->clear();
    for (std::size_t i = 0; i + 1 < points.size(); ++i) legs->push_back(legAt(points, i));
    speeds->assign(points.size(), 0);
    for (std::size_t i = legs->size() - 1; i > 0; --i) {
      const Leg& leg = (*legs)[i];
      (*speeds)[i] = reachable((*speeds)[i + 1], leg.length, cornerSpeed((*legs)[i - 1], leg, speed, kCornerShare));
    }
    double entry = 0;
    for (std::size_t i = 0; i < legs->size(); ++i) {
      const double exit = reachable(entry, (*legs)[i].length, (*speeds)[i + 1]);
      travel((*legs)[i], entry, exit, limits, true);
      entry = exit;
    }
  }

  /// Leaves the path, with the laser off, at every corner too sharp for full speed.
  void skywrite(std::span<const PlatePoint> points, bool pairs, const Beam& beam) {
    const double speed = beam.scanSpeed;
    const double rampTime = speed * motion_.jumps_.inverseAcceleration;
    const double runOut = motion_.runOut(beam);
    const auto runIn = [&](const Leg& leg) {
      sink_.add({{leg.from - leg.direction * runOut, leg.direction, 0, speed / rampTime}, rampTime, false});
    };
    const auto brake = [&](const Leg& leg) {
      sink_.add({{leg.to, leg.direction, speed, -speed / rampTime}, rampTime, false});
    };
    Leg last = legAt(points, 0);
    runIn(last);
    for (std::size_t i = 0; i + 1 < points.size(); i += pairs ? 2 : 1) {
      const Leg leg = legAt(points, i);
      if (i > 0 && (pairs || cornerSpeed(last, leg, speed, kCornerShareAtConstantSpeed) < speed)) {
        brake(last);
        jump(last.to + last.direction * runOut, leg.from - leg.direction * runOut);
        runIn(leg);
      }
      sink_.add({{leg.from, leg.direction, speed, 0}, leg.length / speed, true});
      last = leg;
    }
    brake(last);
  }

  const Motion& motion_;
  Sink& sink_;
};

Motion::Motion(const Machine& machine)
    : jumps_{machine.jumpSpeed, machine.acceleration ? 1 / *machine.acceleration : 0},
      jumpDelay_(machine.jumpDelayUs * 1e-6),
      markDelay_(machine.markDelayUs * 1e-6),
      polygonDelay_(machine.polygonDelayUs * 1e-6),
      onDelay_(machine.laserOnDelayUs * 1e-6),
      offDelay_(machine.laserOffDelayUs * 1e-6),
      finalDelay_(std::max(markDelay_, offDelay_ + kFrameTime)) {}

double Motion::runOut(const Beam& beam) const {
  return skywrites(beam) ? beam.scanSpeed * beam.scanSpeed * jumps_.inverseAcceleration / 2 : 0;
}

Vec Motion::entryOf(std::span<const PlatePoint> points, const Beam& beam) const {
  if (!skywrites(beam)) return vecOf(points.front());
  return vecOf(points.front()) - legAt(points, 0).direction * runOut(beam);
}

Vec Motion::exitOf(std::span<const PlatePoint> points, const Beam& beam) const {
  if (!skywrites(beam)) return vecOf(points.back());
  return vecOf(points.back()) + legAt(points, points.size() - 2).direction * runOut(beam);
}

double Motion::measure(Block& block, std::span<const PlatePoint> points, const Beam& beam) const {
  if (isPairs(block.kind)) return measurePairs(block, points, beam, kernels::measureMoves(points, timingOfPairs(beam)));
  const kernels::PathSums sums = kernels::measureMoves(points, {{beam.scanSpeed, 0}, jumps_});
  block.markLength = sums.markLength + sums.jumpLength;
  block.jumpLength = 0;
  // A line is one mark, unless skywriting leaves it at corners.
  const auto energyOver = [&](double markTime) {
    return energyOf(beam, std::max(markTime + offDelay_ - onDelay_, 0.0),
                    std::max(block.markLength - onDelay_ * beam.scanSpeed, 0.0));
  };
  if (jumps_.inverseAcceleration == 0 && polygonDelay_ == 0) {
    block.duration = block.markLength / beam.scanSpeed + finalDelay_;
    return energyOver(block.markLength / beam.scanSpeed);
  }
  const bool delayed = onDelay_ > 0 || offDelay_ > 0;
  if (delayed && (skywrites(beam) || densityWeightOf(beam) > 0)) {
    const Walked walked = measureByWalking(block.kind, points, beam);
    block.duration = walked.time;
    return walked.energy;
  }
  Stopwatch stopwatch;
  Walker(*this, stopwatch).walk(block.kind, points, beam);
  block.duration = stopwatch.time;
  return energyOver(stopwatch.markTime);
}

/// Mostly the delays only add the same time to every mark. The kernel knows the rest, unless the laser stays on into a
/// run-in, or with a power that follows the speed into the next mark.
Motion::Lag Motion::lagOf(const Beam& beam) const {
  const bool flying = skywrites(beam);
  const double rampTime = beam.scanSpeed * jumps_.inverseAcceleration;
  const double shortestGap = flying ? 2 * rampTime : markDelay_ + jumpDelay_;
  if (densityWeightOf(beam) > 0) {
    if (onDelay_ == 0 && offDelay_ == 0) return Lag::kSameForEachMark;
    return offDelay_ <= (flying ? rampTime : shortestGap) ? Lag::kSummed : Lag::kWalked;
  }
  const double lag = offDelay_ - onDelay_;
  if (lag >= 0 && lag <= shortestGap) return Lag::kSameForEachMark;
  return !flying || lag < 0 ? Lag::kSummed : Lag::kWalked;
}

kernels::Timing Motion::timingOfPairs(const Beam& beam) const {
  const bool delayed = lagOf(beam) == Lag::kSummed;
  if (!skywrites(beam)) {
    return {{beam.scanSpeed, jumps_.inverseAcceleration},
            jumps_,
            delayed,
            false,
            {onDelay_, offDelay_, markDelay_, jumpDelay_, 0}};
  }
  const double rampTime = beam.scanSpeed * jumps_.inverseAcceleration;
  return {{beam.scanSpeed, 0}, jumps_, delayed, true, {onDelay_, offDelay_, rampTime, rampTime, rampTime},
          runOut(beam)};
}

double Motion::measurePairs(Block& block, std::span<const PlatePoint> points, const Beam& beam,
                            const kernels::PathSums& sums) const {
  block.markLength = sums.markLength;
  block.jumpLength = static_cast<float>(sums.jumpLength);
  const double marks = block.vectors();
  block.duration =
      finalDelay_ + (skywrites(beam) ? block.markLength / beam.scanSpeed +
                                           marks * 2 * beam.scanSpeed * jumps_.inverseAcceleration + sums.flyingTime
                                     : sums.time + (marks - 1) * (markDelay_ + jumpDelay_));
  const Lag lag = lagOf(beam);
  if (lag == Lag::kWalked) return measureByWalking(block.kind, points, beam).energy;
  return energyOf(beam, sums.litTime + (lag == Lag::kSameForEachMark ? marks * (offDelay_ - onDelay_) : 0),
                  sums.litLength);
}

Motion::Walked Motion::measureByWalking(BlockKind kind, std::span<const PlatePoint> points, const Beam& beam) const {
  double energy = 0;
  const auto add = [&](const Move& /*move*/, double /*from*/, double /*to*/, double /*start*/, double joules) {
    energy += joules;
  };
  EnergyMeter meter(beam, onDelay_, offDelay_, add);
  Walker(*this, meter).walk(kind, points, beam);
  return {meter.time(), energy};
}

void Motion::forEachLit(BlockKind kind, std::span<const PlatePoint> points, const Beam& beam,
                        const std::function<void(const LitMove&)>& visit) const {
  const auto pass = [&](const Move& move, double from, double to, double start, double joules) {
    visit({move.placeAt(from), move.placeAt(to), start, to - from, joules});
  };
  EnergyMeter meter(beam, onDelay_, offDelay_, pass);
  Walker(*this, meter).walk(kind, points, beam);
}

void Motion::walk(BlockKind kind, std::span<const PlatePoint> points, const Beam& beam, MoveSink& sink) const {
  Walker(*this, sink).walk(kind, points, beam);
}

void Motion::jump(Vec from, Vec to, MoveSink& sink) const { Walker(*this, sink).jump(from, to); }

}  // namespace burin
