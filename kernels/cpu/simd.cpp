#include "kernels/cpu/simd.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/simd.cpp"
#include <hwy/foreach_target.h>

#include <hwy/cache_control.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace burin::kernels::simd::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr std::size_t kMostLanes = 8;
/// Output of this size (16 MB) would leave the cache before it is read, so it is written past it.
constexpr std::size_t kPointsBeyondCache = 2 << 20;
/// In bytes.
constexpr std::size_t kOutputAhead = 1024;
constexpr std::size_t kCrossingsAhead = 6 * kCacheLine;
using Doubles = hn::CappedTag<double, kMostLanes>;
using Floats = hn::Rebind<float, Doubles>;
using Ints = hn::Rebind<std::int32_t, Doubles>;
using Vector = hn::Vec<Doubles>;

constexpr std::array<double, kMostLanes + 1> kParity{0, 1, 0, 1, 0, 1, 0, 1, 0};
constexpr std::array<double, kMostLanes> kSteps{0, 1, 2, 3, 4, 5, 6, 7};

HWY_INLINE Vector all(double value) { return hn::Set(Doubles(), value); }
HWY_INLINE Vector load(const double* values) { return hn::LoadU(Doubles(), values); }
HWY_INLINE Vector linesFrom(std::int32_t line) { return hn::Add(all(line), load(kSteps.data())); }

FrameBox toFrameLanes(const LineFamily& family, const GridPoint* vertices, std::size_t count, const FrameLoop& loop) {
  const Doubles d;
  const Ints ints;
  const Vector cosine = all(family.onPlate.x);
  const Vector sine = all(family.onPlate.y);
  const Vector space = all(family.space);
  const Vector shiftX = all(family.shift.x);
  const Vector shiftY = all(family.shift.y);
  const FrameLoop out = loop;
  Vector lowU = all(kEndless);
  Vector lowW = lowU;
  Vector highU = all(-kEndless);
  Vector highW = highU;
  for (std::size_t i = 0; i < count; i += hn::Lanes(d)) {
    hn::Vec<Ints> gridX;
    hn::Vec<Ints> gridY;
    hn::LoadInterleaved2(ints, &vertices[i].x, gridX, gridY);
    const Vector x = hn::Add(hn::PromoteTo(d, gridX), shiftX);
    const Vector y = hn::Add(hn::PromoteTo(d, gridY), shiftY);
    const Vector w = hn::Sub(hn::Div(hn::Sub(hn::Mul(y, cosine), hn::Mul(x, sine)), space), all(0.5));
    const Vector u = hn::Add(hn::Mul(x, cosine), hn::Mul(y, sine));
    const auto real = hn::FirstN(d, count - i);
    lowU = hn::IfThenElse(real, hn::Min(lowU, u), lowU);
    lowW = hn::IfThenElse(real, hn::Min(lowW, w), lowW);
    highU = hn::IfThenElse(real, hn::Max(highU, u), highU);
    highW = hn::IfThenElse(real, hn::Max(highW, w), highW);
    hn::StoreU(u, d, out.u + i);
    hn::StoreU(w, d, out.w + i);
    hn::StoreU(hn::DemoteTo(ints, hn::Ceil(w)), ints, out.line + i);
  }
  out.u[count] = out.u[0];
  out.w[count] = out.w[0];
  out.line[count] = out.line[0];
  return {{hn::GetLane(hn::MinOfLanes(d, lowU)), hn::GetLane(hn::MaxOfLanes(d, highU))},
          {hn::GetLane(hn::MinOfLanes(d, lowW)), hn::GetLane(hn::MaxOfLanes(d, highW))}};
}

template <class D>
HWY_INLINE std::uint64_t bitsOf(D d, hn::Mask<D> mask) {
  std::array<std::uint8_t, 8> bytes{};
  hn::StoreMaskBits(d, mask, bytes.data());
  return bytes[0];
}

std::size_t findTurnsLanes(const FrameLoop& loop, std::size_t count, std::uint32_t* turns) {
  const Doubles d;
  const Ints ints;
  const FrameLoop own = loop;
  // A bit for each edge, and one above them for what passes on to the next word.
  constexpr std::size_t kEdgesPerWord = 56;
  std::size_t found = 0;
  std::uint64_t notAfterRise = 1;
  std::uint64_t notAfterFall = 1;
  for (std::size_t first = 0; first < count; first += kEdgesPerWord) {
    const std::size_t edges = std::min(kEdgesPerWord, count - first);
    std::uint64_t rises = 0;
    std::uint64_t falls = 0;
    for (std::size_t i = first; i < first + edges; i += hn::Lanes(d)) {
      const Vector run = hn::Sub(load(own.u + i + 1), load(own.u + i));
      hn::StoreU(hn::Div(run, hn::Sub(load(own.w + i + 1), load(own.w + i))), d, own.slope + i);
      const auto from = hn::LoadU(ints, own.line + i);
      const auto to = hn::LoadU(ints, own.line + i + 1);
      rises |= bitsOf(ints, hn::Lt(from, to)) << (i - first);
      falls |= bitsOf(ints, hn::Lt(to, from)) << (i - first);
    }
    const std::uint64_t real = (std::uint64_t{1} << edges) - 1;
    rises &= real;
    falls &= real;
    // The carry of a sum runs through the edges that cross nothing, and stops at the next that does.
    const std::uint64_t level = real & ~(rises | falls);
    notAfterRise += (falls << 1) + level;
    notAfterFall += (rises << 1) + level;
    for (std::uint64_t bits = (rises & notAfterRise) | (falls & notAfterFall); bits != 0; bits &= bits - 1)
      turns[found++] = static_cast<std::uint32_t>(first) + static_cast<std::uint32_t>(std::countr_zero(bits));
    notAfterRise >>= edges;
    notAfterFall >>= edges;
  }
  return found;
}

// Every edge stores a whole vector even if it crosses fewer lines, or none: the next edge overwrites the excess.
template <std::ptrdiff_t kStep, class D>
HWY_INLINE void crossRun(D d, FrameLoop loop, std::ptrdiff_t low, std::ptrdiff_t high, std::int32_t firstLine,
                         double* out) {
  const auto lanes = static_cast<std::int32_t>(hn::Lanes(d));
  const auto steps = hn::LoadU(d, kSteps.data());
  for (std::ptrdiff_t vertex = low; vertex != high; vertex += kStep) {
    const auto u = hn::Set(d, loop.u[vertex]);
    const auto w = hn::Set(d, loop.w[vertex]);
    const auto slope = hn::Set(d, loop.slope[kStep > 0 ? vertex : vertex - 1]);
    const std::int32_t end = loop.line[vertex + kStep];
    std::int32_t line = loop.line[vertex];
    do {
      const auto lines = hn::Add(hn::Set(d, line), steps);
      hn::StoreU(hn::Add(u, hn::Mul(hn::Sub(lines, w), slope)), d, out + (line - firstLine));
      line += lanes;
    } while (line < end);
  }
}

void crossEdgesLanes(const FrameLoop& loop, std::ptrdiff_t low, std::ptrdiff_t high, std::int32_t firstLine,
                     double* out) {
  const auto crossWith = [&](auto d) HWY_ATTR {
    low < high ? crossRun<1>(d, loop, low, high, firstLine, out) : crossRun<-1>(d, loop, low, high, firstLine, out);
  };
  // A wide store nearly always straddles two cache lines, and short edges have no use for it.
  if (loop.line[high] - loop.line[low] <= 2 * std::abs(high - low)) return crossWith(hn::CappedTag<double, 4>());
  crossWith(Doubles());
}

struct ExtentOf {
  const double* crossings;

  Interval operator()(const Strip& strip) const {
    const Doubles d;
    const double* left = crossings + strip.left;
    const double* right = crossings + strip.right;
    const auto count = static_cast<std::size_t>(strip.lineCount);
    Vector low = all(left[0]);
    Vector high = all(right[0]);
    for (std::size_t i = 0; i < count; i += hn::Lanes(d)) {
      const auto real = hn::FirstN(d, count - i);
      low = hn::Min(low, hn::IfThenElse(real, load(left + i), low));
      high = hn::Max(high, hn::IfThenElse(real, load(right + i), high));
    }
    return {hn::GetLane(hn::MinOfLanes(d, low)), hn::GetLane(hn::MaxOfLanes(d, high))};
  }
};

Interval extentOfLanes(const double* crossings, const Strip& strip) { return ExtentOf{crossings}(strip); }

/// The lanes that the strips' lines lie in, by rising lines.
HWY_INLINE void findLanes(const LineFamily& family, std::span<const Strip> strips, Buffer<Lane>& lanes) {
  Strip whole = strips[0];
  for (const Strip& strip : strips)
    whole.lineCount = std::max(whole.lineCount, strip.firstLine + strip.lineCount - whole.firstLine);
  const bool alongRows = family.inTiling.y == 0;
  const Interval across = acrossOf(family, whole);
  const Range range = alongRows ? rowsTouching(family, {0, 0}, across) : columnsTouching(family, {0, 0}, across, 0);
  const bool rises = (alongRows ? family.inTiling.x : -family.inTiling.y) > 0;
  lanes.clear();
  for (std::int32_t step = 0; step <= range.last - range.first; ++step) {
    const std::int32_t lane = rises ? range.first + step : range.last - step;
    const Strip inLane = linesInCell(family, whole, alongRows ? Cell{0, lane} : Cell{lane, 0});
    if (inLane.lineCount > 0) lanes.push_back({lane, inLane.firstLine, inLane.firstLine + inLane.lineCount});
  }
}

/// forEachAlignedPiece() for many strips, without its divisions. It may add a cell that a strip all but touches; no
/// vector comes of that.
HWY_INLINE void cutAligned(const LineFamily& family, const double* crossings, std::span<const Strip> strips,
                           std::span<const Lane> lanes, Buffer<Piece>& pieces) {
  constexpr double kRoundingInCells = 1e-7;
  const Tiling& tiling = family.tiling;
  const bool alongRows = family.inTiling.y == 0;
  const double pitch = alongRows ? tiling.length : tiling.width;
  const double perUnit = (alongRows ? family.inTiling.x : family.inTiling.y) / pitch;
  const double centre = (alongRows ? tiling.originX : tiling.originY) / pitch + 0.5;
  const double reach = (pitch + tiling.overlap) / 2 / pitch + kRoundingInCells;
  for (const Strip& strip : strips) {
    while (!lanes.empty() && lanes.front().endLine <= strip.firstLine) lanes = lanes.subspan(1);
    const std::int32_t stripEnd = strip.firstLine + strip.lineCount;
    for (auto lane = lanes.begin(); lane != lanes.end() && lane->firstLine < stripEnd; ++lane) {
      const std::int32_t end = std::min(lane->endLine, stripEnd);
      for (std::int32_t line = std::max(lane->firstLine, strip.firstLine); line < end; line += kBandLines) {
        const Strip band = partOf(strip, line - strip.firstLine, std::min(kBandLines, end - line));
        const Interval along = ExtentOf{crossings}(band);
        const double one = along.low * perUnit - centre;
        const double other = along.high * perUnit - centre;
        const auto first = static_cast<std::int32_t>(std::ceil(smaller(one, other) - reach));
        const auto last = static_cast<std::int32_t>(std::floor(larger(one, other) + reach));
        for (std::int32_t at = firstOwnCell(family, first, lane->number); at <= last; at += family.period)
          pieces.push_back({keyOf(family.field, alongRows ? Cell{at, lane->number} : Cell{lane->number, at}), band});
      }
    }
  }
}

HWY_FLATTEN void cutStripsLanes(const LineFamily& family, const double* crossings, std::span<const Strip> strips,
                                Buffer<Lane>& scratch, Buffer<Piece>& pieces) {
  if (strips.empty()) return;
  if (isAligned(family)) {
    findLanes(family, strips, scratch);
    return cutAligned(family, crossings, strips, scratch, pieces);
  }
  for (const Strip& strip : strips)
    forEachSlantedPiece(family, strip, {}, ExtentOf{crossings}, [&](const Piece& piece) { pieces.push_back(piece); });
}

struct AlignedClip {
  Interval window;

  HWY_INLINE void operator()(Vector /*lines*/, Vector& low, Vector& high) const {
    low = hn::Max(low, all(window.low));
    high = hn::Min(high, all(window.high));
  }
};

struct SlantedClip {
  Window window;

  HWY_INLINE void operator()(Vector lines, Vector& low, Vector& high) const {
    for (const Slab& slab : window.slabs) {
      const Vector lean = hn::Mul(all(slab.slope), lines);
      low = hn::Max(low, hn::Add(all(slab.low), lean));
      high = hn::Min(high, hn::Add(all(slab.high), lean));
    }
  }
};

/// Where vectors go. Without kWrite they are only counted.
struct Output {
  PlatePoint* points;
  std::size_t used, room;
  std::uint64_t shortVectors;
};

template <bool kWrite, class Clip>
HWY_INLINE void emitStrip(const LineFamily& family, const double* crossings, Strip strip, Clip clip, Output& out) {
  const Doubles d;
  const Floats floats;
  const std::size_t lanes = hn::Lanes(d);
  const auto count = static_cast<std::size_t>(strip.lineCount);
  const Vector alongX = all(family.onPlate.x * kMmPerGrid);
  const Vector alongY = all(family.onPlate.y * kMmPerGrid);
  const Vector space = all(family.space);
  const Vector minLength = all(family.minLength);
  const Vector backwardsAbove = all(family.oneWay ? 2 : 0);
  Vector lines = linesFrom(strip.firstLine);
  for (std::size_t i = 0; i < count; i += lanes, lines = hn::Add(lines, all(static_cast<double>(lanes)))) {
    Vector low = load(crossings + strip.left + i);
    Vector high = load(crossings + strip.right + i);
    clip(lines, low, high);
    Vector length = hn::Sub(high, low);
    if (count - i < lanes) length = hn::IfThenElseZero(hn::FirstN(d, count - i), length);
    const auto kept = hn::Ge(length, minLength);
    const bool whole = hn::AllTrue(d, kept);
    if (!whole) {
      out.shortVectors += hn::CountTrue(d, hn::AndNot(kept, hn::Ge(length, all(kShortestVector))));
      if (hn::AllFalse(d, kept)) continue;
    }
    if constexpr (!kWrite) {
      out.used += 2 * hn::CountTrue(d, kept);
      continue;
    }
    const std::size_t odd = (static_cast<std::size_t>(strip.firstLine) + i) & 1;
    const auto backwards = hn::Gt(load(kParity.data() + odd), backwardsAbove);
    const Vector from = hn::IfThenElse(backwards, high, low);
    const Vector to = hn::IfThenElse(backwards, low, high);
    const Vector v = hn::Mul(hn::Add(lines, all(0.5)), space);
    const Vector baseX = hn::Sub(hn::Zero(d), hn::Mul(v, alongY));
    const Vector baseY = hn::Add(hn::Zero(d), hn::Mul(v, alongX));
    const auto fromX = hn::DemoteTo(floats, hn::Add(hn::Mul(from, alongX), baseX));
    const auto fromY = hn::DemoteTo(floats, hn::Add(hn::Mul(from, alongY), baseY));
    const auto toX = hn::DemoteTo(floats, hn::Add(hn::Mul(to, alongX), baseX));
    const auto toY = hn::DemoteTo(floats, hn::Add(hn::Mul(to, alongY), baseY));
    prefetchAhead(out.points + out.used, kOutputAhead);
    prefetchAhead(out.points + out.used, kOutputAhead + kCacheLine);
    // A step that is constant lets the next lines start before these are done.
    if (whole) {
      hn::StoreInterleaved4(fromX, fromY, toX, toY, floats, &out.points[out.used].x);
      out.used += 2 * lanes;
      continue;
    }
    const std::uint64_t keptBits = bitsOf(d, kept);
    // If those kept come first, the rest can be stored too: what follows overwrites them.
    if ((keptBits & (keptBits + 1)) == 0 && out.used + 2 * lanes <= out.room) {
      hn::StoreInterleaved4(fromX, fromY, toX, toY, floats, &out.points[out.used].x);
      out.used += 2 * hn::CountTrue(d, kept);
      continue;
    }
    std::array<PlatePoint, 2 * kMostLanes> spare;
    hn::StoreInterleaved4(fromX, fromY, toX, toY, floats, &spare[0].x);
    for (std::uint64_t bits = keptBits; bits != 0; bits &= bits - 1, out.used += 2)
      std::memcpy(out.points + out.used, &spare[2 * static_cast<std::size_t>(std::countr_zero(bits))],
                  2 * sizeof(PlatePoint));
  }
}

/// Whether every line of a strip spans the whole window.
HWY_INLINE bool spansWindow(const double* crossings, const Strip& strip, Interval window) {
  const Doubles d;
  const double* left = crossings + strip.left;
  const double* right = crossings + strip.right;
  const auto count = static_cast<std::size_t>(strip.lineCount);
  if (count < hn::Lanes(d) || left[0] > window.low || right[0] < window.high || left[count - 1] > window.low ||
      right[count - 1] < window.high)
    return false;
  Vector low = load(left + count - hn::Lanes(d));
  Vector high = load(right + count - hn::Lanes(d));
  for (std::size_t i = 0; i + hn::Lanes(d) < count; i += hn::Lanes(d)) {
    low = hn::Max(low, load(left + i));
    high = hn::Min(high, load(right + i));
  }
  return hn::AllTrue(d, hn::And(hn::Le(low, all(window.low)), hn::Ge(high, all(window.high))));
}

/// In an island that no edge touches, the lines differ only by a shift. A vector's four coordinates share a register.
HWY_INLINE void fillWindow(const LineFamily& family, const Strip& strip, Interval window, Output& out) {
  const hn::CappedTag<double, 4> d;
  const hn::Rebind<float, decltype(d)> floats;
  const double alongX = family.onPlate.x * kMmPerGrid;
  const double alongY = family.onPlate.y * kMmPerGrid;
  const std::array<double, 6> ends{window.low * alongX + 0.0,  window.low * alongY + 0.0, window.high * alongX + 0.0,
                                   window.high * alongY + 0.0, window.low * alongX + 0.0, window.low * alongY + 0.0};
  const std::array<double, 4> across{-alongY, alongX, -alongY, alongX};
  const auto count = static_cast<std::size_t>(strip.lineCount);
  float* const coordinates = &out.points[out.used].x;
  const bool bypassCache =
      hn::Lanes(d) == 4 && out.room > kPointsBeyondCache && reinterpret_cast<std::uintptr_t>(coordinates) % 16 == 0;
  for (std::size_t part = 0; part < 4; part += hn::Lanes(d)) {
    const auto first = hn::LoadU(d, &ends[part + (runsBackwards(family, strip.firstLine) ? 2 : 0)]);
    const auto second = hn::LoadU(d, &ends[part + (runsBackwards(family, strip.firstLine + 1) ? 2 : 0)]);
    const auto shift = hn::LoadU(d, &across[part]);
    const auto space = hn::Set(d, family.space);
    auto line = hn::Set(d, strip.firstLine + 0.5);
    const auto put = [&](std::size_t i, decltype(first) own, decltype(first) middle) HWY_ATTR {
      const auto placed = hn::DemoteTo(floats, hn::Add(own, hn::Mul(hn::Mul(middle, space), shift)));
      if (bypassCache) {
        hn::Stream(placed, floats, coordinates + 4 * i + part);
      } else {
        hn::StoreU(placed, floats, coordinates + 4 * i + part);
      }
    };
    for (std::size_t i = 0; i + 1 < count; i += 2, line = hn::Add(line, hn::Set(d, 2))) {
      put(i, first, line);
      put(i + 1, second, hn::Add(line, hn::Set(d, 1)));
    }
    if (count % 2 == 1) put(count - 1, first, line);
  }
}

template <bool kWrite>
HWY_INLINE std::uint64_t emitPieces(const LineFamily* families, const double* crossings, std::span<const Piece> pieces,
                                    Output out, std::uint32_t* counts) {
  for (std::size_t index = 0; index < pieces.size(); ++index) {
    // Sorted by cell, pieces take their crossings from all over an array that the output pushes out of the cache.
    constexpr std::size_t kPiecesAhead = 4;
    const Strip& later = pieces[std::min(index + kPiecesAhead, pieces.size() - 1)].strip;
    for (std::size_t bytes = 0; bytes < kCrossingsAhead; bytes += kCacheLine) {
      prefetchAhead(crossings + later.left, bytes);
      prefetchAhead(crossings + later.right, bytes);
    }
    const Piece& piece = pieces[index];
    const LineFamily& family = families[piece.strip.family];
    const Cell cell = cellOfKey(piece.key);
    const std::size_t before = out.used;
    if (!isAligned(family)) {
      emitStrip<kWrite>(family, crossings, piece.strip, SlantedClip{windowOf(family, cell)}, out);
    } else if (const Interval window = alignedWindow(family, cell);
               window.high - window.low < family.minLength || !spansWindow(crossings, piece.strip, window)) {
      emitStrip<kWrite>(family, crossings, piece.strip, AlignedClip{window}, out);
    } else {
      if constexpr (kWrite) fillWindow(family, piece.strip, window, out);
      out.used += 2 * static_cast<std::size_t>(piece.strip.lineCount);
    }
    *counts++ = static_cast<std::uint32_t>(out.used - before);
  }
  hwy::FlushStream();
  return out.shortVectors;
}

void countPointsLanes(const LineFamily* families, const double* crossings, std::span<const Piece> pieces,
                      std::uint32_t* counts) {
  emitPieces<false>(families, crossings, pieces, {nullptr, 0, 0, 0}, counts);
}

std::uint64_t writePointsLanes(const LineFamily* families, const double* crossings, std::span<const Piece> pieces,
                               std::span<PlatePoint> out, std::uint32_t* counts) {
  return emitPieces<true>(families, crossings, pieces, {out.data(), 0, out.size(), 0}, counts);
}

}  // namespace burin::kernels::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace burin::kernels::simd {

HWY_EXPORT(toFrameLanes);
HWY_EXPORT(findTurnsLanes);
HWY_EXPORT(crossEdgesLanes);
HWY_EXPORT(extentOfLanes);
HWY_EXPORT(cutStripsLanes);
HWY_EXPORT(countPointsLanes);
HWY_EXPORT(writePointsLanes);

FrameBox toFrame(const LineFamily& family, const GridPoint* vertices, std::size_t count, const FrameLoop& loop) {
  return HWY_DYNAMIC_DISPATCH(toFrameLanes)(family, vertices, count, loop);
}

std::size_t findTurns(const FrameLoop& loop, std::size_t count, std::uint32_t* turns) {
  return HWY_DYNAMIC_DISPATCH(findTurnsLanes)(loop, count, turns);
}

void crossEdges(const FrameLoop& loop, std::ptrdiff_t low, std::ptrdiff_t high, std::int32_t firstLine, double* out) {
  HWY_DYNAMIC_DISPATCH(crossEdgesLanes)(loop, low, high, firstLine, out);
}

Interval extentOf(const double* crossings, const Strip& strip) {
  return HWY_DYNAMIC_DISPATCH(extentOfLanes)(crossings, strip);
}

void cutStrips(const LineFamily& family, const double* crossings, std::span<const Strip> strips, Buffer<Lane>& scratch,
               Buffer<Piece>& pieces) {
  HWY_DYNAMIC_DISPATCH(cutStripsLanes)(family, crossings, strips, scratch, pieces);
}

void countPoints(const LineFamily* families, const double* crossings, std::span<const Piece> pieces,
                 std::uint32_t* counts) {
  HWY_DYNAMIC_DISPATCH(countPointsLanes)(families, crossings, pieces, counts);
}

std::uint64_t writePoints(const LineFamily* families, const double* crossings, std::span<const Piece> pieces,
                          std::span<PlatePoint> out, std::uint32_t* counts) {
  return HWY_DYNAMIC_DISPATCH(writePointsLanes)(families, crossings, pieces, out, counts);
}

}  // namespace burin::kernels::simd
#endif
