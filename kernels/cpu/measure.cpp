#include "kernels/cpu/measure.hpp"

#include <algorithm>

#include "kernels/buffer.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/measure.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace burin::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// Blocks follow each other in memory, so reading ahead runs on into the next.
constexpr std::size_t kPrefetchBytes = 4096;

using Wide = hn::CappedTag<double, 8>;
using Single = hn::CappedTag<double, 1>;

template <class D>
HWY_INLINE hn::Vec<D> quantised(D d, hn::Vec<D> value) {
  const auto shift = hn::Set(d, 1572864.0);  // 1.5 * 2^20
  return hn::Sub(hn::Add(value, shift), shift);
}

template <class V>
HWY_INLINE V lengthOf(V dx, V dy) {
  return hn::Sqrt(hn::Add(hn::Mul(dx, dx), hn::Mul(dy, dy)));
}

template <class D>
HWY_INLINE double total(D d, hn::Vec<D> lanes) {
  return hn::GetLane(hn::SumOfLanes(d, lanes));
}

/// restToRestTime(), with a speed for each lane.
template <class V>
HWY_INLINE V timeOf(V length, V speed, V slowness, V inverseAcceleration) {
  const V rampTime = hn::Mul(speed, inverseAcceleration);
  const V half = hn::Sqrt(hn::Mul(length, inverseAcceleration));
  return hn::IfThenElse(hn::Ge(length, hn::Mul(rampTime, speed)), hn::Add(hn::Mul(length, slowness), rampTime),
                        hn::Add(half, half));
}

template <class D>
HWY_INLINE void loadMarks(D d, const PlatePoint* points, hn::Vec<D>& x, hn::Vec<D>& y, hn::Vec<D>& dx, hn::Vec<D>& dy) {
  const hn::Rebind<float, D> floats;
  hn::Vec<decltype(floats)> fromX;
  hn::Vec<decltype(floats)> fromY;
  hn::Vec<decltype(floats)> toX;
  hn::Vec<decltype(floats)> toY;
  hn::LoadInterleaved4(floats, &points->x, fromX, fromY, toX, toY);
  x = hn::PromoteTo(d, fromX);
  y = hn::PromoteTo(d, fromY);
  dx = hn::Sub(hn::PromoteTo(d, toX), x);
  dy = hn::Sub(hn::PromoteTo(d, toY), y);
}

/// Sums the jump after each mark from `mark` on, for as long as whole vectors fit before `end`.
template <class D>
HWY_INLINE double sumFlyingJumps(D d, const PlatePoint* points, std::size_t& mark, std::size_t end, MoveLimits jumps,
                                 double runOut) {
  auto times = hn::Zero(d);
  for (; mark + hn::Lanes(d) <= end; mark += hn::Lanes(d)) {
    std::array<hn::Vec<D>, 4> here;
    std::array<hn::Vec<D>, 4> next;
    loadMarks(d, points + 2 * mark, here[0], here[1], here[2], here[3]);
    loadMarks(d, points + 2 * mark + 2, next[0], next[1], next[2], next[3]);
    const auto least = hn::Set(d, 1e-30);  // a mark of no length has no direction, and so no run-out
    const auto out = hn::Div(hn::Set(d, runOut), hn::Max(lengthOf(here[2], here[3]), least));
    const auto in = hn::Div(hn::Set(d, runOut), hn::Max(lengthOf(next[2], next[3]), least));
    const auto gap = [&](std::size_t axis) HWY_ATTR {
      const auto plain = hn::Sub(hn::Sub(next[axis], here[axis]), here[axis + 2]);
      return hn::Sub(plain, hn::Add(hn::Mul(here[axis + 2], out), hn::Mul(next[axis + 2], in)));
    };
    const auto time = timeOf(lengthOf(gap(0), gap(1)), hn::Set(d, jumps.speed), hn::Set(d, 1 / jumps.speed),
                             hn::Set(d, jumps.inverseAcceleration));
    times = hn::Add(times, quantised(d, time));
  }
  return total(d, times);
}

double measureFlyingJumpsLanes(std::span<const PlatePoint> points, MoveLimits jumps, double runOut) {
  std::size_t mark = 0;
  const double most = sumFlyingJumps(Wide(), points.data(), mark, points.size() / 2 - 1, jumps, runOut);
  return most + sumFlyingJumps(Single(), points.data(), mark, points.size() / 2 - 1, jumps, runOut);
}

/// How far a move from rest to rest that lasts `duration` has come at `time`, with its speed cut off at `speed`.
HWY_INLINE hn::Vec<Wide> travelBy(hn::Vec<Wide> time, hn::Vec<Wide> duration, double speed,
                                  double inverseAcceleration) {
  const Wide d;
  const auto until = hn::Min(hn::Max(time, hn::Zero(d)), duration);
  if (inverseAcceleration == 0) return hn::Mul(until, hn::Set(d, speed));
  const auto ramp = hn::Min(hn::Set(d, speed * inverseAcceleration), hn::Mul(duration, hn::Set(d, 0.5)));
  const auto cruised = hn::Max(hn::Sub(until, ramp), hn::Zero(d));
  const auto braked = hn::Max(hn::Sub(hn::Add(until, ramp), duration), hn::Zero(d));
  const auto squares = hn::Sub(hn::Sub(hn::Mul(until, until), hn::Mul(cruised, cruised)), hn::Mul(braked, braked));
  return hn::Mul(squares, hn::Set(d, 0.5 / inverseAcceleration));
}

/// How long the laser is on for a mark and a jump of no length.
HWY_INLINE double leastLitTime(const Delays& delays) {
  return std::clamp(delays.laserOff - delays.laserOn, 0.0, delays.mark + delays.jump);
}

/// How far the spot travels meanwhile.
HWY_INLINE double leastLitLength(const Delays& delays, double speed) {
  if (delays.braking == 0 || delays.laserOff <= delays.laserOn) return 0;
  return speed * (1 - (delays.laserOn + delays.laserOff) / (2 * delays.braking)) * (delays.laserOff - delays.laserOn);
}

/// A vector's worth of marks and of the jumps after them.
template <bool kDelayed>
struct MoveSums {
  Delays delays;
  hn::Vec<Wide> markLengths, jumpLengths, times, litTimes, litLengths;

  /// Moves after the first `count` are taken to have no length, and so no time.
  HWY_INLINE void addFirst(const PlatePoint* points, std::size_t count, MoveLimits marks, MoveLimits jumps) {
#if HWY_MEM_OPS_MIGHT_FAULT
    std::array<PlatePoint, 17> padded;
    for (std::size_t i = 0; i <= 2 * hn::Lanes(Wide()); ++i) padded[i] = points[std::min(i, count)];
    add(padded.data(), marks, jumps);
#else
    const std::size_t half = std::min(count, hn::Lanes(Wide()));
    const auto steps = [](const PlatePoint* from, std::size_t moves) HWY_ATTR {
      const auto real = hn::FirstN(Coordinates(), 2 * moves);
      return hn::Sub(hn::MaskedLoad(real, Coordinates(), &from[1].x), hn::MaskedLoad(real, Coordinates(), &from[0].x));
    };
    addSteps(steps(points, half), steps(points + half, count - half), marks, jumps);
#endif
  }

#if HWY_TARGET == HWY_SCALAR
  HWY_INLINE void add(const PlatePoint* points, MoveLimits marks, MoveLimits jumps) {
    addLengths(hn::Set(Wide(), moveLength(points[0], points[1])), hn::Set(Wide(), moveLength(points[1], points[2])),
               marks, jumps);
  }
#else
  using Floats = hn::Rebind<float, Wide>;
  using Coordinates = hn::Twice<Floats>;

  HWY_INLINE void add(const PlatePoint* points, MoveLimits marks, MoveLimits jumps) {
    const auto steps = [](const PlatePoint* from) HWY_ATTR {
      return hn::Sub(hn::LoadU(Coordinates(), &from[1].x), hn::LoadU(Coordinates(), &from[0].x));
    };
    addSteps(steps(points), steps(points + hn::Lanes(Wide())), marks, jumps);
  }

  HWY_INLINE void addSteps(hn::Vec<Coordinates> first, hn::Vec<Coordinates> second, MoveLimits marks,
                           MoveLimits jumps) {
    const Coordinates both;
    const auto low = hn::Mul(first, first);
    const auto high = hn::Mul(second, second);
    const auto lengths = hn::Sqrt(hn::Add(hn::ConcatEven(both, high, low), hn::ConcatOdd(both, high, low)));
    addLengths(hn::PromoteTo(Wide(), hn::LowerHalf(Floats(), hn::ConcatEven(both, lengths, lengths))),
               hn::PromoteTo(Wide(), hn::LowerHalf(Floats(), hn::ConcatOdd(both, lengths, lengths))), marks, jumps);
  }
#endif

  HWY_INLINE void addLengths(hn::Vec<Wide> mark, hn::Vec<Wide> jump, MoveLimits marks, MoveLimits jumps) {
    const Wide d;
    markLengths = hn::Add(markLengths, quantised(d, mark));
    jumpLengths = hn::Add(jumpLengths, quantised(d, jump));
    if (!kDelayed && marks.inverseAcceleration == 0) return;
    const auto timeUnder = [&](hn::Vec<Wide> length, MoveLimits limits) HWY_ATTR {
      if (kDelayed && limits.inverseAcceleration == 0) return hn::Mul(length, hn::Set(d, 1 / limits.speed));
      return timeOf(length, hn::Set(d, limits.speed), hn::Set(d, 1 / limits.speed),
                    hn::Set(d, limits.inverseAcceleration));
    };
    const auto markTime = timeUnder(mark, marks);
    const auto jumpTime = timeUnder(jump, jumps);
    times = hn::Add(times, quantised(d, hn::Add(markTime, jumpTime)));
    if constexpr (kDelayed) {
      addLit(markTime, jumpTime, marks, jumps);
    } else {
      litTimes = hn::Add(litTimes, quantised(d, markTime));
    }
  }

  /// Leaves out the least time and length, so that the lanes beyond the last mark add nothing.
  HWY_INLINE void addLit(hn::Vec<Wide> markTime, hn::Vec<Wide> jumpTime, MoveLimits marks, MoveLimits jumps) {
    const Wide d;
    const auto gap = hn::Add(jumpTime, hn::Set(d, delays.mark + delays.jump));
    const auto lit =
        hn::Max(hn::Add(markTime, hn::Min(hn::Set(d, delays.laserOff - delays.laserOn), gap)), hn::Zero(d));
    litTimes = hn::Add(litTimes, quantised(d, hn::Sub(lit, hn::Set(d, leastLitTime(delays)))));
    const auto on = hn::Set(d, delays.laserOn);
    auto length = hn::Sub(travelBy(markTime, markTime, marks.speed, marks.inverseAcceleration),
                          travelBy(on, markTime, marks.speed, marks.inverseAcceleration));
    if (delays.braking > 0) {
      const auto latest = hn::Set(d, std::min(delays.laserOn, delays.laserOff));
      const auto from = hn::Min(hn::Max(hn::Sub(on, markTime), hn::Zero(d)), latest);
      const auto lost = hn::Mul(hn::Add(from, latest), hn::Set(d, 0.5 / delays.braking));
      const auto speed = hn::Mul(hn::Set(d, marks.speed), hn::Sub(hn::Set(d, 1), lost));
      length = hn::Add(length, hn::Mul(speed, hn::Sub(latest, from)));
    } else if (delays.laserOff > delays.mark) {
      const auto inJumpBy = [&](hn::Vec<Wide> afterMark) HWY_ATTR {
        return travelBy(hn::Sub(afterMark, hn::Set(d, delays.mark)), jumpTime, std::min(marks.speed, jumps.speed),
                        jumps.inverseAcceleration);
      };
      const auto off = hn::Set(d, delays.laserOff);
      length = hn::Add(length, hn::Sub(inJumpBy(off), inJumpBy(hn::Min(hn::Sub(on, markTime), off))));
    }
    litLengths = hn::Add(litLengths, quantised(d, length));
  }
};

template <bool kDelayed>
HWY_INLINE PathSums sumMoves(std::span<const PlatePoint> points, MoveLimits marks, MoveLimits jumps,
                             const Delays& delays) {
  const Wide d;
  const std::size_t step = 2 * hn::Lanes(d);
  MoveSums<kDelayed> sums{delays, hn::Zero(d), hn::Zero(d), hn::Zero(d), hn::Zero(d), hn::Zero(d)};
  std::size_t first = 0;
  for (;; first += step) {
    prefetchAhead(&points[first], kPrefetchBytes);
    prefetchAhead(&points[first], kPrefetchBytes + kCacheLine);
    if (first + step >= points.size()) break;
    sums.add(&points[first], marks, jumps);
  }
  sums.addFirst(&points[first], points.size() - 1 - first, marks, jumps);
  const double markLength = total(d, sums.markLengths);
  const double jumpLength = total(d, sums.jumpLengths);
  const bool ramps = marks.inverseAcceleration > 0;
  const double markTime = markLength / marks.speed;
  const double time = ramps ? total(d, sums.times) : markTime + jumpLength / jumps.speed;
  if (!kDelayed) return {markLength, jumpLength, time, ramps ? total(d, sums.litTimes) : markTime, markLength};
  // No next mark cuts the last one's delay short.
  const std::size_t markCount = points.size() / 2;
  const double rest =
      static_cast<double>(markCount - 1) * leastLitTime(delays) + std::max(delays.laserOff - delays.laserOn, 0.0);
  return {markLength, jumpLength, time, total(d, sums.litTimes) + rest,
          total(d, sums.litLengths) + static_cast<double>(markCount) * leastLitLength(delays, marks.speed)};
}

PathSums measureMovesLanes(std::span<const PlatePoint> points, MoveLimits marks, MoveLimits jumps) {
  return sumMoves<false>(points, marks, jumps, {});
}

PathSums measureDelayedMovesLanes(std::span<const PlatePoint> points, MoveLimits marks, MoveLimits jumps,
                                  const Delays& delays) {
  return sumMoves<true>(points, marks, jumps, delays);
}

std::array<float, 4> boundsOfLanes(std::span<const PlatePoint> points) {
  const hn::CappedTag<float, 8> d;
  std::array<float, 4> box{points[0].x, points[0].y, points[0].x, points[0].y};
  if (points.size() < hn::Lanes(d)) {
    for (const PlatePoint point : points) {
      box = {std::min(box[0], point.x), std::min(box[1], point.y), std::max(box[2], point.x),
             std::max(box[3], point.y)};
    }
    return box;
  }
  auto lowX = hn::Set(d, box[0]);
  auto lowY = hn::Set(d, box[1]);
  auto highX = lowX;
  auto highY = lowY;
  for (std::size_t i = 0; i < points.size(); i += hn::Lanes(d)) {
    prefetchAhead(&points[i], kPrefetchBytes);
    auto x = lowX;
    auto y = lowY;
    hn::LoadInterleaved2(d, &points[std::min(i, points.size() - hn::Lanes(d))].x, x, y);
    lowX = hn::Min(lowX, x);
    lowY = hn::Min(lowY, y);
    highX = hn::Max(highX, x);
    highY = hn::Max(highY, y);
  }
  return {hn::GetLane(hn::MinOfLanes(d, lowX)), hn::GetLane(hn::MinOfLanes(d, lowY)),
          hn::GetLane(hn::MaxOfLanes(d, highX)), hn::GetLane(hn::MaxOfLanes(d, highY))};
}

}  // namespace burin::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace burin::kernels {

HWY_EXPORT(measureMovesLanes);
HWY_EXPORT(measureDelayedMovesLanes);
HWY_EXPORT(measureFlyingJumpsLanes);
HWY_EXPORT(boundsOfLanes);

PathSums measureMoves(std::span<const PlatePoint> points, MoveLimits marks, MoveLimits jumps) {
  return HWY_DYNAMIC_DISPATCH(measureMovesLanes)(points, marks, jumps);
}

PathSums measureDelayedMoves(std::span<const PlatePoint> points, MoveLimits marks, MoveLimits jumps,
                             const Delays& delays) {
  return HWY_DYNAMIC_DISPATCH(measureDelayedMovesLanes)(points, marks, jumps, delays);
}

double measureFlyingJumps(std::span<const PlatePoint> points, MoveLimits jumps, double runOut) {
  return HWY_DYNAMIC_DISPATCH(measureFlyingJumpsLanes)(points, jumps, runOut);
}

std::array<float, 4> boundsOf(std::span<const PlatePoint> points) {
  return HWY_DYNAMIC_DISPATCH(boundsOfLanes)(points);
}

}  // namespace burin::kernels
#endif
