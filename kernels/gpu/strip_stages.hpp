// From loops to strips. A stage is the body of a kernel: a function of one element's index. One that counts writes an
// array of `first...`, which is then scanned in place, and in which the next finds its element by a search.
//
// A walk's crossings stay in the order of its loop, from its lowest rising edge on. So each chain is one stretch of
// slots, and a walk starts with one that rises and ends with one that falls. Falling chains enter the area.
#pragma once

#include "kernels/gpu/batch.hpp"
#include "kernels/gpu/intrinsics.hpp"

namespace burin::kernels::gpu {

/// A strip is cut into bands of this many lines: one bit of a word for each, and few enough for one thread.
constexpr std::int32_t kLinesInBand = 32;

struct alignas(16) FrameVertex {
  FramePoint place;
};

/// Device memory. A bucket holds the entering crossings of one row or, `rowCount` buckets on, its leaving ones. So the
/// first half of `ordered` enters the area, and the second leaves it again in the same order: each such pair is a span.
struct StripArrays {
  const GridPoint* vertices;
  const BatchFamily* families;
  Walk* walks;
  const std::uint32_t *firstEdges, *firstRows;
  std::uint32_t walkCount, edgeCount, rowCount, spanCount;
  double cellsPerLength;

  // Of each edge.
  FrameVertex* starts;
  std::uint32_t *walkOfEdge, *firstCrossings;
  // Of each slot.
  double* u;
  std::uint32_t* buckets;
  std::uint32_t* places;  ///< first within its bucket, by order of arrival; then in `ordered`
  std::uint32_t* tops;    ///< a bit for each slot: it enters on the last line of its strip

  std::uint32_t* firstInBuckets;
  std::uint32_t *arrived, *ordered;  ///< slots, bucket by bucket

  // Of each span.
  std::uint32_t* lineCounts;  ///< of the strip, where one starts
  std::uint32_t* firstBands;
};

/// Lines fall as the slots of an entering chain rise, so a strip's `left` is the complement of a slot.
BURIN_HD inline Interval spanOf(const double* u, const Strip& strip, std::uint32_t step) {
  return {u[~(strip.left + step)], u[strip.right + step]};
}

struct CountCrossings {
  BURIN_HD static void run(const StripArrays& a, std::uint32_t edge) {
    const std::uint32_t index = ownerOf(a.firstEdges, a.walkCount, edge);
    Walk& walk = a.walks[index];
    const LineFamily& family = a.families[walk.family].lines;
    const GridPoint* loop = a.vertices + walk.firstVertex;
    const std::uint32_t vertex = edge - a.firstEdges[index];
    const FramePoint from = toFrame(family, loop[vertex]);
    const FramePoint to = toFrame(family, loop[edge + 1 == a.firstEdges[index + 1] ? 0 : vertex + 1]);
    const std::int32_t line = firstLineFrom(from.w);
    const std::int32_t rise = firstLineFrom(to.w) - line;
    a.starts[edge] = {from};
    a.walkOfEdge[edge] = index;
    a.firstCrossings[edge] = static_cast<std::uint32_t>(rise < 0 ? -rise : rise);
    const unsigned long long depth = ~static_cast<std::uint32_t>(line - walk.firstLine);
    if (rise > 0) raiseAtomically(walk.lowestRise, depth << 32 | edge);
  }
};

/// A walk's crossings, numbered from its first vertex on, and turned into slots.
struct WalkSlots {
  std::uint32_t first, lowest, end;

  BURIN_HD static WalkSlots of(const StripArrays& a, std::uint32_t walk) {
    return {a.firstCrossings[a.firstEdges[walk]], a.firstCrossings[a.walks[walk].lowestRise & 0xFFFFFFFF],
            a.firstCrossings[a.firstEdges[walk + 1]]};
  }
  [[nodiscard]] BURIN_HD std::uint32_t slotOf(std::uint32_t crossing) const {
    return crossing >= lowest ? crossing - lowest + first : crossing - lowest + end;
  }
  [[nodiscard]] BURIN_HD std::uint32_t crossingIn(std::uint32_t slot) const {
    return slot - first + lowest < end ? slot - first + lowest : slot - end + lowest;
  }
};

struct FindCrossings {
  BURIN_HD static void run(const StripArrays& a, std::uint32_t crossing) {
    const std::uint32_t edge = ownerOf(a.firstCrossings, a.edgeCount, crossing);
    const std::uint32_t walk = a.walkOfEdge[edge];
    const FramePoint from = a.starts[edge].place;
    const FramePoint to = a.starts[edge + 1 == a.firstEdges[walk + 1] ? a.firstEdges[walk] : edge + 1].place;
    const auto step = static_cast<std::int32_t>(crossing - a.firstCrossings[edge]);
    const bool falls = to.w < from.w;
    const std::int32_t line = firstLineFrom(from.w) + (falls ? -1 - step : step);
    const std::uint32_t row = a.firstRows[walk] + static_cast<std::uint32_t>(line - a.walks[walk].firstLine);
    const std::uint32_t bucket = falls ? row : a.rowCount + row;
    const std::uint32_t slot = WalkSlots::of(a, walk).slotOf(crossing);
    a.u[slot] = crossingAt(falls ? to : from, falls ? from : to, line);
    a.buckets[slot] = bucket;
    a.places[slot] = addAtomically(a.firstInBuckets[bucket], 1U);
  }
};

struct FillBuckets {
  BURIN_HD static void run(const StripArrays& a, std::uint32_t slot) {
    a.arrived[a.firstInBuckets[a.buckets[slot]] + a.places[slot]] = slot;
  }
};

/// Undoes the chance order of arrival: a crossing's place is the number of those before it. That is quadratic in the
/// crossings of a line, but a warp's lanes all read the same ones, and a sort would move each a dozen times.
struct OrderBuckets {
  BURIN_HD static void run(const StripArrays& a, std::uint32_t index) {
    const std::uint32_t slot = a.arrived[index];
    const std::uint32_t first = a.firstInBuckets[a.buckets[slot]];
    const std::uint32_t end = a.firstInBuckets[a.buckets[slot] + 1];
    std::uint32_t place = first;
    if (end - first > 1) {
      const std::int64_t own = orderOf(a.u[slot]);
      std::uint32_t equal = 0;
      for (std::uint32_t other = first; other < end; ++other) {
        const std::int64_t theirs = orderOf(a.u[a.arrived[other]]);
        place += theirs < own ? 1 : 0;
        equal += theirs == own ? 1 : 0;
      }
      for (std::uint32_t other = first; equal > 1 && other < end; ++other) {
        const std::uint32_t rival = a.arrived[other];
        if (orderOf(a.u[rival]) == own && placeAlongLoops(a, rival) < placeAlongLoops(a, slot)) ++place;
      }
    }
    a.ordered[place] = slot;
    a.places[slot] = place;
  }

  /// Consumer GPUs compare integers far faster than doubles. Both zeros are one place.
  BURIN_HD static std::int64_t orderOf(double u) {
    const auto bits = bitsAs<std::int64_t>(u);
    return bits < 0 ? -(bits & INT64_MAX) : bits;
  }

  /// Ties go to the chain that comes first from the first vertex on. One that runs through it is the first.
  BURIN_HD static std::uint32_t placeAlongLoops(const StripArrays& a, std::uint32_t slot) {
    const WalkSlots walk = WalkSlots::of(a, a.walkOfEdge[ownerOf(a.firstCrossings, a.edgeCount, slot)]);
    const std::uint32_t start = walk.slotOf(walk.first);
    const bool falls = a.buckets[slot] < a.rowCount;
    const bool inFirstChain = falls == (a.buckets[start] < a.rowCount) &&
                              a.buckets[slot] - a.buckets[start] == (falls ? start - slot : slot - start);
    return inFirstChain ? walk.first : walk.crossingIn(slot);
  }
};

/// Whether the same two chains bound a span on the next line too.
BURIN_HD inline bool continuesStrip(const StripArrays& a, std::uint32_t span) {
  const std::uint32_t above = a.places[a.ordered[span] - 1];
  return above < a.spanCount && a.ordered[a.spanCount + above] == a.ordered[a.spanCount + span] + 1;
}

struct MarkTops {
  BURIN_HD static void run(const StripArrays& a, std::uint32_t span) {
    if (!continuesStrip(a, span)) addAtomically(a.tops[a.ordered[span] / 32], 1U << a.ordered[span] % 32);
  }
};

BURIN_HD inline std::uint32_t bandsOf(std::uint32_t lines) { return (lines + kLinesInBand - 1) / kLinesInBand; }

/// Strips come in the order of the spans that start them.
struct CountBands {
  BURIN_HD static void run(const StripArrays& a, std::uint32_t span) {
    const std::uint32_t slot = a.ordered[span];
    const std::uint32_t below = slot + 1;
    if (below < 2 * a.spanCount && a.places[below] < a.spanCount && (a.tops[below / 32] >> below % 32 & 1) == 0) {
      a.firstBands[span] = 0;
      return;
    }
    std::uint32_t word = slot / 32;
    std::uint32_t tops = a.tops[word] & 0xFFFFFFFF >> (31 - slot % 32);
    while (tops == 0) tops = a.tops[--word];
    const std::uint32_t lines = below - (32 * word + highestBitOf(tops));
    a.lineCounts[span] = lines;
    a.firstBands[span] =
        bandsOf(lines) * turnsOf(a, {0, 0, static_cast<std::int32_t>(lines), ~slot, a.ordered[a.spanCount + span]});
  }

  /// Long lines cross many cells, so several threads share each of their bands. There are never more than lines.
  BURIN_HD static std::uint32_t turnsOf(const StripArrays& a, const Strip& strip) {
    constexpr double kCellsPerTurn = 6;
    const auto lines = static_cast<std::uint32_t>(strip.lineCount);
    const Interval middle = spanOf(a.u, strip, lines / 2);
    const double wanted = (middle.high - middle.low) * (1 / kCellsPerTurn) * a.cellsPerLength;
    const std::uint32_t mostTurns = lines / bandsOf(lines);
    return static_cast<std::uint32_t>(clamped(wanted, 1, mostTurns));
  }
};

/// Some lines of a strip, for some of the cells that they cross.
struct Band {
  Strip lines;
  CutterTurn turn;
};

BURIN_HD inline Band bandAt(const StripArrays& a, std::uint32_t band) {
  const std::uint32_t span = ownerOf(a.firstBands, a.spanCount, band);
  const std::uint32_t row = a.buckets[a.ordered[span]];
  const std::uint32_t walk = ownerOf(a.firstRows, a.walkCount, row);
  const Strip strip{a.walks[walk].family, a.walks[walk].firstLine + static_cast<std::int32_t>(row - a.firstRows[walk]),
                    static_cast<std::int32_t>(a.lineCounts[span]), ~a.ordered[span], a.ordered[a.spanCount + span]};
  const auto turns =
      static_cast<std::int32_t>((a.firstBands[span + 1] - a.firstBands[span]) / bandsOf(a.lineCounts[span]));
  const auto place = static_cast<std::int32_t>(band - a.firstBands[span]);
  return {partOf(strip, place / turns * kLinesInBand, kLinesInBand), {place % turns, turns}};
}

}  // namespace burin::kernels::gpu
