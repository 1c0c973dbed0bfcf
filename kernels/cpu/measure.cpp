#include "kernels/cpu/measure.hpp"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/measure.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace burin::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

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

template <class D>
HWY_INLINE hn::Vec<D> timeOf(D d, hn::Vec<D> length, MoveLimits limits) {
  const double rampTime = limits.speed * limits.inverseAcceleration;
  const auto cruising = hn::Add(hn::Mul(length, hn::Set(d, 1 / limits.speed)), hn::Set(d, rampTime));
  const auto reachesSpeed = hn::Ge(length, hn::Set(d, rampTime * limits.speed));
  if (hn::AllTrue(d, reachesSpeed)) return cruising;
  const auto half = hn::Sqrt(hn::Mul(length, hn::Set(d, limits.inverseAcceleration)));
  return hn::IfThenElse(reachesSpeed, cruising, hn::Add(half, half));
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

/// Sums each mark from `mark` on, with the jump after it, for as long as whole vectors fit before `end`.
template <class D>
HWY_INLINE void sumMarksAndJumps(D d, const PlatePoint* points, std::size_t& mark, std::size_t end, MoveLimits marks,
                                 MoveLimits jumps, double runOut, PathSums& sums) {
  auto markLengths = hn::Zero(d);
  auto jumpLengths = hn::Zero(d);
  auto times = hn::Zero(d);
  for (; mark + hn::Lanes(d) <= end; mark += hn::Lanes(d)) {
    std::array<hn::Vec<D>, 4> here;
    std::array<hn::Vec<D>, 4> next;
    loadMarks(d, points + 2 * mark, here[0], here[1], here[2], here[3]);
    loadMarks(d, points + 2 * mark + 2, next[0], next[1], next[2], next[3]);
    const auto length = lengthOf(here[2], here[3]);
    auto jumpX = hn::Sub(hn::Sub(next[0], here[0]), here[2]);
    auto jumpY = hn::Sub(hn::Sub(next[1], here[1]), here[3]);
    auto jump = lengthOf(jumpX, jumpY);
    jumpLengths = hn::Add(jumpLengths, quantised(d, jump));
    if (runOut > 0) {
      const auto least = hn::Set(d, 1e-30);  // a mark of no length has no direction, and so no run-out
      const auto out = hn::Div(hn::Set(d, runOut), hn::Max(length, least));
      const auto in = hn::Div(hn::Set(d, runOut), hn::Max(lengthOf(next[2], next[3]), least));
      jumpX = hn::Sub(jumpX, hn::Add(hn::Mul(here[2], out), hn::Mul(next[2], in)));
      jumpY = hn::Sub(jumpY, hn::Add(hn::Mul(here[3], out), hn::Mul(next[3], in)));
      jump = lengthOf(jumpX, jumpY);
    }
    markLengths = hn::Add(markLengths, quantised(d, length));
    times = hn::Add(times, quantised(d, hn::Add(timeOf(d, length, marks), timeOf(d, jump, jumps))));
  }
  sums = {sums.markLength + total(d, markLengths), sums.jumpLength + total(d, jumpLengths), sums.time + total(d, times)};
}

template <class D>
HWY_INLINE double sumSegments(D d, const PlatePoint* points, std::size_t& segment, std::size_t end) {
  const hn::Rebind<float, D> floats;
  auto lengths = hn::Zero(d);
  for (; segment + hn::Lanes(d) <= end; segment += hn::Lanes(d)) {
    std::array<hn::Vec<decltype(floats)>, 4> ends;
    hn::LoadInterleaved2(floats, &points[segment].x, ends[0], ends[1]);
    hn::LoadInterleaved2(floats, &points[segment + 1].x, ends[2], ends[3]);
    const auto dx = hn::Sub(hn::PromoteTo(d, ends[2]), hn::PromoteTo(d, ends[0]));
    const auto dy = hn::Sub(hn::PromoteTo(d, ends[3]), hn::PromoteTo(d, ends[1]));
    lengths = hn::Add(lengths, quantised(d, lengthOf(dx, dy)));
  }
  return total(d, lengths);
}

double measurePolylineLanes(std::span<const PlatePoint> points) {
  std::size_t segment = 0;
  const double most = sumSegments(Wide(), points.data(), segment, points.size() - 1);
  return most + sumSegments(Single(), points.data(), segment, points.size() - 1);
}

PathSums measurePairsLanes(std::span<const PlatePoint> points, MoveLimits marks, MoveLimits jumps, double runOut) {
  const std::size_t last = points.size() / 2 - 1;
  PathSums sums;
  sums.markLength = measurePolylineLanes(points.last(2));
  sums.time = hn::GetLane(quantised(Single(), timeOf(Single(), hn::Set(Single(), sums.markLength), marks)));
  std::size_t mark = 0;
  sumMarksAndJumps(Wide(), points.data(), mark, last, marks, jumps, runOut, sums);
  sumMarksAndJumps(Single(), points.data(), mark, last, marks, jumps, runOut, sums);
  return sums;
}

std::array<float, 4> boundsOfLanes(std::span<const PlatePoint> points) {
  const hn::CappedTag<float, 8> d;
  std::array<float, 4> box{points[0].x, points[0].y, points[0].x, points[0].y};
  if (points.size() < hn::Lanes(d)) {
    for (const PlatePoint point : points) {
      box = {std::min(box[0], point.x), std::min(box[1], point.y), std::max(box[2], point.x), std::max(box[3], point.y)};
    }
    return box;
  }
  auto lowX = hn::Set(d, box[0]);
  auto lowY = hn::Set(d, box[1]);
  auto highX = lowX;
  auto highY = lowY;
  for (std::size_t i = 0; i < points.size(); i += hn::Lanes(d)) {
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

HWY_EXPORT(measurePairsLanes);
HWY_EXPORT(measurePolylineLanes);
HWY_EXPORT(boundsOfLanes);

PathSums measurePairs(std::span<const PlatePoint> points, MoveLimits marks, MoveLimits jumps, double runOut) {
  return HWY_DYNAMIC_DISPATCH(measurePairsLanes)(points, marks, jumps, runOut);
}

double measurePolyline(std::span<const PlatePoint> points) { return HWY_DYNAMIC_DISPATCH(measurePolylineLanes)(points); }

std::array<float, 4> boundsOf(std::span<const PlatePoint> points) { return HWY_DYNAMIC_DISPATCH(boundsOfLanes)(points); }

}  // namespace burin::kernels
#endif
