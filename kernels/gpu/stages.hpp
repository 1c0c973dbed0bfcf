// The body of each GPU kernel: one function of an element's index. pipeline.hpp runs them in the order given here.
#pragma once

#include <cstdint>
#include <cstring>

#include "kernels/tiling.hpp"

namespace burin::kernels::gpu {

/// One loop under one family.
struct Walk {
  LoopRange loop;
  std::uint32_t sweep, family;
};

struct Crossing {
  double u;
  std::int32_t line;
  std::uint32_t walk, chain;
  bool enters;
};

/// Device memory. A stage that counts writes `offsets`, which is then scanned in place for the stage that fills.
struct Arrays {
  const GridPoint* vertices;
  const LineFamily* families;
  const Walk* walks;
  const std::uint64_t* firstEdges;  ///< of each walk
  std::uint32_t walkCount, edgeCount, crossingCount;
  std::uint64_t* firstCrossings;  ///< of each edge
  Crossing* alongLoops;           ///< in the order of the loops
  Crossing* slots;                ///< chain by chain, in rising lines
  double* u;                      ///< of each slot
  std::uint32_t* partners;        ///< of each entering slot, the slot that leaves after it
  std::uint64_t* offsets;
  std::uint64_t* keys;
  std::uint32_t* order;
  Strip* strips;
  Piece* pieces;
  std::uint32_t* shortVectors;  ///< of each sorted piece
  PlatePoint* points;
};

/// The last of `count` rising offsets that is not above `value`.
BURIN_HD inline std::uint32_t ownerOf(const std::uint64_t* offsets, std::uint32_t count, std::uint64_t value) {
  std::uint32_t low = 0;
  while (count > 1) {
    const std::uint32_t half = count / 2;
    if (offsets[low + half] <= value) low += half;
    count -= half;
  }
  return low;
}

struct Edge {
  std::uint32_t walk;
  FramePoint from, to;
};

BURIN_HD inline Edge edgeAt(const Arrays& a, std::uint32_t edge) {
  const std::uint32_t walk = ownerOf(a.firstEdges, a.walkCount, edge);
  const LoopRange loop = a.walks[walk].loop;
  const LineFamily& family = a.families[a.walks[walk].family];
  const auto vertex = static_cast<std::uint32_t>(edge - a.firstEdges[walk]);
  return {walk, toFrame(family, a.vertices[loop.first + vertex]),
          toFrame(family, a.vertices[loop.first + (vertex + 1 == loop.count ? 0 : vertex + 1)])};
}

BURIN_HD inline std::uint64_t lineKey(std::uint64_t group, std::int32_t line) {
  return group << 32 | (static_cast<std::uint32_t>(line) ^ 0x80000000U);
}

struct CountCrossings {
  BURIN_HD static void run(const Arrays& a, std::uint32_t index) {
    const Edge edge = edgeAt(a, index);
    const std::int32_t rise = firstLineFrom(edge.to.w) - firstLineFrom(edge.from.w);
    a.firstCrossings[index] = static_cast<std::uint64_t>(rise < 0 ? -rise : rise);
  }
};

struct FindCrossings {
  BURIN_HD static void run(const Arrays& a, std::uint32_t index) {
    const std::uint32_t owner = ownerOf(a.firstCrossings, a.edgeCount, index);
    const Edge edge = edgeAt(a, owner);
    const auto step = static_cast<std::int32_t>(index - a.firstCrossings[owner]);
    const bool falls = edge.to.w < edge.from.w;
    const std::int32_t line = firstLineFrom(edge.from.w) + (falls ? -1 - step : step);
    const double u = falls ? crossingAt(edge.to, edge.from, line) : crossingAt(edge.from, edge.to, line);
    a.alongLoops[index] = {u, line, edge.walk, 0, falls};
  }
};

struct MarkChainEnds {
  BURIN_HD static void run(const Arrays& a, std::uint32_t index) {
    const Crossing* here = a.alongLoops + index;
    const bool last = index + 1 == a.crossingCount || here[1].walk != here->walk || here[1].enters != here->enters;
    a.offsets[index] = last ? 1 : 0;
  }
};

struct KeyByChain {
  BURIN_HD static void run(const Arrays& a, std::uint32_t index) {
    const Crossing& here = a.alongLoops[index];
    const std::uint64_t first = a.firstCrossings[a.firstEdges[here.walk]];
    const std::uint64_t last = a.firstCrossings[a.firstEdges[here.walk + 1]] - 1;
    const bool leadsIntoFirst = a.offsets[index] == a.offsets[last] && a.alongLoops[first].enters == here.enters;
    a.keys[index] = lineKey(a.offsets[leadsIntoFirst ? first : index], here.line);
    a.order[index] = index;
  }
};

struct FillSlotsAndKeyByPlace {
  BURIN_HD static void run(const Arrays& a, std::uint32_t slot) {
    Crossing crossing = a.alongLoops[a.order[slot]];
    crossing.chain = static_cast<std::uint32_t>(a.keys[slot] >> 32);
    a.slots[slot] = crossing;
    a.u[slot] = crossing.u;
    const double place = crossing.u + 0.0;  // both zeros are one place
    std::uint64_t bits = 0;
    memcpy(&bits, &place, sizeof bits);
    a.keys[slot] = place < 0 ? ~bits : bits | std::uint64_t{1} << 63;
    a.order[slot] = slot;
  }
};

/// Sorted by this, the first half of `order` enters the area, and the second half leaves it again in the same order.
struct KeyByLine {
  BURIN_HD static void run(const Arrays& a, std::uint32_t index) {
    const Crossing& crossing = a.slots[a.order[index]];
    a.keys[index] = lineKey((crossing.enters ? 0 : 0x80000000U) | a.walks[crossing.walk].sweep, crossing.line);
  }
};

struct PairCrossings {
  BURIN_HD static void run(const Arrays& a, std::uint32_t span) {
    a.partners[a.order[span]] = a.order[a.crossingCount / 2 + span];
  }
};

BURIN_HD inline bool continuesStrip(const Arrays& a, std::uint32_t slot) {
  return slot > 0 && slot < a.crossingCount && a.slots[slot - 1].chain == a.slots[slot].chain &&
         a.slots[a.partners[slot - 1]].chain == a.slots[a.partners[slot]].chain;
}

struct MarkStrips {
  BURIN_HD static void run(const Arrays& a, std::uint32_t span) {
    a.offsets[span] = continuesStrip(a, a.order[span]) ? 0 : 1;
  }
};

struct FillStrips {
  BURIN_HD static void run(const Arrays& a, std::uint32_t span) {
    if (a.offsets[span + 1] == a.offsets[span]) return;
    const std::uint32_t left = a.order[span];
    std::uint32_t lines = 1;
    while (continuesStrip(a, left + lines)) ++lines;
    a.strips[a.offsets[span]] = {a.walks[a.slots[left].walk].family, a.slots[left].line,
                                 static_cast<std::int32_t>(lines), left, a.partners[left]};
  }
};

struct ExtentOf {
  const double* u;

  BURIN_HD Interval operator()(const Strip& strip) const {
    Interval extent{u[strip.left], u[strip.right]};
    for (std::uint32_t i = 1; i < static_cast<std::uint32_t>(strip.lineCount); ++i) {
      extent = {smaller(extent.low, u[strip.left + i]), larger(extent.high, u[strip.right + i])};
    }
    return extent;
  }
};

struct CountPieces {
  BURIN_HD static void run(const Arrays& a, std::uint32_t index) {
    const Strip strip = a.strips[index];
    std::uint64_t count = 0;
    forEachPiece(a.families[strip.family], strip, ExtentOf{a.u}, [&](const Piece& /*piece*/) { ++count; });
    a.offsets[index] = count;
  }
};

struct FillPieces {
  BURIN_HD static void run(const Arrays& a, std::uint32_t index) {
    const Strip strip = a.strips[index];
    auto next = static_cast<std::uint32_t>(a.offsets[index]);
    forEachPiece(a.families[strip.family], strip, ExtentOf{a.u}, [&](const Piece& piece) {
      a.pieces[next] = piece;
      a.keys[next] = piece.key;
      a.order[next] = next;
      ++next;
    });
  }
};

/// Calls `visit(family, line, span)` for each line of a sorted piece, clipped to its cell.
template <class Visit>
BURIN_HD void forEachClippedLine(const Arrays& a, std::uint32_t index, Visit visit) {
  const Piece piece = a.pieces[a.order[index]];
  const LineFamily& family = a.families[piece.strip.family];
  const Window window = windowOf(family, cellOfKey(piece.key));
  for (std::uint32_t i = 0; i < static_cast<std::uint32_t>(piece.strip.lineCount); ++i) {
    const std::int32_t line = piece.strip.firstLine + static_cast<std::int32_t>(i);
    visit(family, line, clipToWindow(window, {a.u[piece.strip.left + i], a.u[piece.strip.right + i]}, line));
  }
}

struct CountPoints {
  BURIN_HD static void run(const Arrays& a, std::uint32_t index) {
    std::uint64_t points = 0;
    std::uint32_t tooShort = 0;
    forEachClippedLine(a, index, [&](const LineFamily& family, std::int32_t /*line*/, Interval span) {
      if (span.high - span.low >= family.minLength) {
        points += 2;
      } else if (span.high - span.low >= kShortestVector) {
        ++tooShort;
      }
    });
    a.offsets[index] = points;
    a.shortVectors[index] = tooShort;
  }
};

struct FillPoints {
  BURIN_HD static void run(const Arrays& a, std::uint32_t index) {
    PlatePoint* out = a.points + a.offsets[index];
    forEachClippedLine(a, index, [&](const LineFamily& family, std::int32_t line, Interval span) {
      if (span.high - span.low < family.minLength) return;
      const bool backwards = runsBackwards(family, line);
      *out++ = fromFrame(family, backwards ? span.high : span.low, line);
      *out++ = fromFrame(family, backwards ? span.low : span.high, line);
    });
  }
};

}  // namespace burin::kernels::gpu
