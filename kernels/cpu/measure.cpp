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

template <class V>
HWY_INLINE V all(double value) {
  return hn::Set(hn::DFromV<V>(), value);
}
template <class V>
HWY_INLINE V least(V a, V b) {
  return hn::Min(a, b);
}
template <class V>
HWY_INLINE V most(V a, V b) {
  return hn::Max(a, b);
}
template <class V>
HWY_INLINE V root(V a) {
  return hn::Sqrt(a);
}
template <class V>
HWY_INLINE V ifAtLeast(V a, V b, V then, V otherwise) {
  return hn::IfThenElse(hn::Ge(a, b), then, otherwise);
}

#define BURIN_LANES HWY_INLINE
#include "kernels/move_terms.inl.hpp"
#undef BURIN_LANES

template <class D>
HWY_INLINE double total(D d, hn::Vec<D> lanes) {
  return hn::GetLane(hn::SumOfLanes(d, lanes));
}

template <class D>
HWY_INLINE Mark<hn::Vec<D>> loadMarks(D d, const PlatePoint* points) {
  const hn::Rebind<float, D> floats;
  hn::Vec<decltype(floats)> fromX;
  hn::Vec<decltype(floats)> fromY;
  hn::Vec<decltype(floats)> toX;
  hn::Vec<decltype(floats)> toY;
  hn::LoadInterleaved4(floats, &points->x, fromX, fromY, toX, toY);
  const auto x = hn::PromoteTo(d, fromX);
  const auto y = hn::PromoteTo(d, fromY);
  return {x, y, hn::PromoteTo(d, toX) - x, hn::PromoteTo(d, toY) - y};
}

/// Sums the jump after each mark from `mark` on, for as long as whole vectors fit before the last.
template <class D>
HWY_INLINE double sumFlyingJumps(D d, std::span<const PlatePoint> points, std::size_t& mark, const Timing& timing) {
  auto times = hn::Zero(d);
  for (; mark + hn::Lanes(d) < points.size() / 2; mark += hn::Lanes(d))
    times = times + flyingJumpTime(loadMarks(d, &points[2 * mark]), loadMarks(d, &points[2 * mark + 2]), timing);
  return total(d, times);
}

/// Of a vector's worth of marks, and of the jumps after them.
struct Lengths {
  hn::Vec<Wide> marks, jumps;
};

#if HWY_TARGET == HWY_SCALAR
HWY_INLINE Lengths lengthsFrom(const PlatePoint* points) {
  return {hn::Set(Wide(), moveLength(points[0], points[1])), hn::Set(Wide(), moveLength(points[1], points[2]))};
}
#else
using Floats = hn::Rebind<float, Wide>;
using Coordinates = hn::Twice<Floats>;

HWY_INLINE Lengths lengthsOfSteps(hn::Vec<Coordinates> first, hn::Vec<Coordinates> second) {
  const Coordinates both;
  const auto low = hn::Mul(first, first);
  const auto high = hn::Mul(second, second);
  const auto lengths = hn::Sqrt(hn::Add(hn::ConcatEven(both, high, low), hn::ConcatOdd(both, high, low)));
  return {hn::PromoteTo(Wide(), hn::LowerHalf(Floats(), hn::ConcatEven(both, lengths, lengths))),
          hn::PromoteTo(Wide(), hn::LowerHalf(Floats(), hn::ConcatOdd(both, lengths, lengths)))};
}

HWY_INLINE Lengths lengthsFrom(const PlatePoint* points) {
  const auto steps = [](const PlatePoint* from) HWY_ATTR {
    return hn::Sub(hn::LoadU(Coordinates(), &from[1].x), hn::LoadU(Coordinates(), &from[0].x));
  };
  return lengthsOfSteps(steps(points), steps(points + hn::Lanes(Wide())));
}
#endif

/// Moves after the first `count` are taken to have no length.
HWY_INLINE Lengths firstLengthsFrom(const PlatePoint* points, std::size_t count) {
#if HWY_MEM_OPS_MIGHT_FAULT
  std::array<PlatePoint, 17> padded;
  for (std::size_t i = 0; i <= 2 * hn::Lanes(Wide()); ++i) padded[i] = points[std::min(i, count)];
  return lengthsFrom(padded.data());
#else
  const std::size_t half = std::min(count, hn::Lanes(Wide()));
  const auto steps = [](const PlatePoint* from, std::size_t moves) HWY_ATTR {
    const auto real = hn::FirstN(Coordinates(), 2 * moves);
    return hn::Sub(hn::MaskedLoad(real, Coordinates(), &from[1].x), hn::MaskedLoad(real, Coordinates(), &from[0].x));
  };
  return lengthsOfSteps(steps(points, half), steps(points + half, count - half));
#endif
}

template <bool kDelayed>
HWY_INLINE PathSums sumMoves(std::span<const PlatePoint> points, const Timing& timing) {
  const Wide d;
  const std::size_t step = 2 * hn::Lanes(d);
  auto sums = MoveSums<hn::Vec<Wide>>::zero();
  std::size_t first = 0;
  for (;; first += step) {
    prefetchAhead(&points[first], kPrefetchBytes);
    prefetchAhead(&points[first], kPrefetchBytes + kCacheLine);
    if (first + step >= points.size()) break;
    const Lengths lengths = lengthsFrom(&points[first]);
    sums.add<kDelayed>(lengths.marks, lengths.jumps, timing);
  }
  const Lengths last = firstLengthsFrom(&points[first], points.size() - 1 - first);
  sums.add<kDelayed>(last.marks, last.jumps, timing);
  if (!timing.timesEachMove()) return {total(d, sums.markLengths), total(d, sums.jumpLengths)};
  return {total(d, sums.markLengths), total(d, sums.jumpLengths), total(d, sums.times), total(d, sums.litTimes),
          total(d, sums.litLengths)};
}

PathSums measureMovesLanes(std::span<const PlatePoint> points, const Timing& timing) {
  PathSums sums = timing.isDelayed ? sumMoves<true>(points, timing) : sumMoves<false>(points, timing);
  if (timing.isFlying) {
    std::size_t mark = 0;
    sums.flyingTime = sumFlyingJumps(Wide(), points, mark, timing);
    sums.flyingTime += sumFlyingJumps(Single(), points, mark, timing);
  }
  return completed(sums, points.size(), timing);
}

PlateBox boundsOfLanes(std::span<const PlatePoint> points) {
  const hn::CappedTag<float, 8> d;
  PlateBox box{points[0].x, points[0].y, points[0].x, points[0].y};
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
HWY_EXPORT(boundsOfLanes);

PathSums measureMoves(std::span<const PlatePoint> points, const Timing& timing) {
  return HWY_DYNAMIC_DISPATCH(measureMovesLanes)(points, timing);
}

PlateBox boundsOf(std::span<const PlatePoint> points) { return HWY_DYNAMIC_DISPATCH(boundsOfLanes)(points); }

}  // namespace burin::kernels
#endif
