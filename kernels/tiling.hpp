// Cutting strips at the edges of islands, for every back end.
#pragma once

#include <cmath>
#include <cstdint>

#include "kernels/scanline.hpp"

namespace burin::kernels {

constexpr double kSin60 = 0.86602540378443864676;
constexpr int kMaxSlabs = 3;

/// Long strips are cut into bands of this many lines, so that a slanted one is offered only to cells near it.
constexpr std::int32_t kBandLines = 128;

/// The lines of a strip that may reach one cell. Sorting pieces by key, stably, puts them in scan order.
struct Piece {
  std::uint64_t key;
  Strip strip;
};

struct Cell {
  std::int32_t i, j;
};

/// An inclusive range of numbers.
struct Range {
  std::int32_t first, last;
};

struct Interval {
  double low, high;
};

/// Between two opposite sides of a cell, line k runs from low + slope * k to high + slope * k.
struct Slab {
  double low, high, slope;
};

/// A convex cell as the intersection of slabs. Unused ones are endless.
struct Window {
  Slab slabs[kMaxSlabs];  // NOLINT(modernize-avoid-c-arrays): std::array is not device code
};

constexpr std::int32_t kCellBias = 1 << (kCellBits - 1);
constexpr std::uint64_t kCellMask = (1U << kCellBits) - 1;

BURIN_HD inline std::uint64_t keyOf(std::uint32_t field, Cell cell) {
  const std::int32_t place = (cell.j & 1) != 0 ? -cell.i : cell.i;
  return std::uint64_t{field} << (2 * kCellBits) | static_cast<std::uint64_t>(cell.j + kCellBias) << kCellBits |
         static_cast<std::uint64_t>(place + kCellBias);
}

BURIN_HD inline std::uint32_t fieldOfKey(std::uint64_t key) {
  return static_cast<std::uint32_t>(key >> (2 * kCellBits));
}

BURIN_HD inline Cell cellOfKey(std::uint64_t key) {
  const std::int32_t j = static_cast<std::int32_t>(key >> kCellBits & kCellMask) - kCellBias;
  const std::int32_t place = static_cast<std::int32_t>(key & kCellMask) - kCellBias;
  return {(j & 1) != 0 ? -place : place, j};
}

/// Whether the lines run along the sides of the cells, so that a cell clips all of them alike.
BURIN_HD inline bool isAligned(const LineFamily& family) {
  return !family.tiling.hexagonal && (family.inTiling.x == 0 || family.inTiling.y == 0);
}

BURIN_HD inline double rowPitch(const Tiling& tiling) {
  return tiling.hexagonal ? tiling.length * kSin60 : tiling.width;
}

/// Rows of hexagons lean left, so that i + j differs between any two neighbours.
BURIN_HD inline double rowOrigin(const Tiling& tiling, std::int32_t j) {
  return tiling.hexagonal ? tiling.originX - 0.5 * j * tiling.length : tiling.originX;
}

/// The centre of a cell, along and across the lines, both in grid units.
BURIN_HD inline FramePoint centreOf(const LineFamily& family, Cell cell) {
  const double x = rowOrigin(family.tiling, cell.j) + (cell.i + 0.5) * family.tiling.length;
  const double y = family.tiling.originY + (cell.j + 0.5) * rowPitch(family.tiling);
  return {x * family.inTiling.x + y * family.inTiling.y, y * family.inTiling.x - x * family.inTiling.y};
}

/// How far a cell reaches from its centre in a direction of the tiling's frame.
BURIN_HD inline double reachOf(const Tiling& tiling, double x, double y) {
  const double halfLength = (tiling.length + tiling.overlap) / 2;
  if (!tiling.hexagonal) return fabs(x) * halfLength + fabs(y) * ((tiling.width + tiling.overlap) / 2);
  return larger(fabs(y), fabs(x) * kSin60 + fabs(y) * 0.5) * (halfLength / kSin60);
}

/// The cells of a row or column that may touch an interval, if each reaches `reach` from its centre.
BURIN_HD inline Range cellsTouching(Interval interval, double origin, double pitch, double reach) {
  return {static_cast<std::int32_t>(ceil((interval.low - origin - reach) / pitch - 0.5)),
          static_cast<std::int32_t>(floor((interval.high - origin + reach) / pitch - 0.5))};
}

BURIN_HD inline Slab slabOf(const LineFamily& family, FramePoint centre, Direction normal, double side) {
  const double along = normal.x * family.inTiling.x + normal.y * family.inTiling.y;
  const double across = normal.y * family.inTiling.x - normal.x * family.inTiling.y;
  if (fabs(along) < 1e-9) return {-kEndless, kEndless, 0};  // sides parallel to the lines limit which lines, instead
  const double lean = -across / along;
  const double middle = centre.u + lean * (offsetOfLine(family, 0) - centre.w);
  const double half = (side + family.tiling.overlap) / 2 / fabs(along);
  return {middle - half, middle + half, lean * family.space};
}

BURIN_HD inline Interval alignedWindow(const LineFamily& family, Cell cell) {
  const double centre = centreOf(family, cell).u;
  const double reach = reachOf(family.tiling, family.inTiling.x, family.inTiling.y);
  return {centre - reach, centre + reach};
}

BURIN_HD inline Window windowOf(const LineFamily& family, Cell cell) {
  const Slab endless{-kEndless, kEndless, 0};
  if (isAligned(family)) {
    const Interval along = alignedWindow(family, cell);
    return {{{along.low, along.high, 0}, endless, endless}};
  }
  const Tiling& tiling = family.tiling;
  const FramePoint centre = centreOf(family, cell);
  const Slab first = slabOf(family, centre, {1, 0}, tiling.length);
  if (!tiling.hexagonal) return {{first, slabOf(family, centre, {0, 1}, tiling.width), endless}};
  return {{first, slabOf(family, centre, {0.5, kSin60}, tiling.length),
           slabOf(family, centre, {-0.5, kSin60}, tiling.length)}};
}

BURIN_HD inline Interval clipToWindow(const Window& window, Interval span, std::int32_t line) {
  for (const Slab& slab : window.slabs) {
    span.low = larger(span.low, slab.low + slab.slope * line);
    span.high = smaller(span.high, slab.high + slab.slope * line);
  }
  return span;
}

/// The part of a strip from its line `skip` on, at most `most` lines of it. It may come out empty.
BURIN_HD inline Strip partOf(Strip strip, std::int32_t skip, std::int32_t most) {
  const std::int32_t rest = strip.lineCount - skip;
  const auto step = static_cast<std::uint32_t>(skip);
  return {strip.family, strip.firstLine + skip, rest < most ? rest : most, strip.left + step, strip.right + step};
}

BURIN_HD inline Strip linesInCell(const LineFamily& family, const Strip& strip, Cell cell) {
  const double centre = centreOf(family, cell).w;
  const double reach = reachOf(family.tiling, family.inTiling.y, family.inTiling.x);
  const double end = strip.firstLine + strip.lineCount;
  const std::int32_t from = firstLineFrom(smaller(larger(acrossLines(family, centre - reach), strip.firstLine), end));
  const std::int32_t to = firstLineFrom(smaller(larger(acrossLines(family, centre + reach), strip.firstLine), end));
  return partOf(strip, from - strip.firstLine, to - from);
}

/// The first index from `index` on at which the family hatches, in the row or column numbered `other`.
BURIN_HD inline std::int32_t firstOwnCell(const LineFamily& family, std::int32_t index, std::int32_t other) {
  if (family.period <= 2) return index + ((family.phase - index - other) & (family.period - 1));
  const std::int32_t ahead = (family.phase - index - other) % family.period;
  return index + (ahead < 0 ? ahead + family.period : ahead);
}

/// The share of a box in the family's frame (both in grid units) along one axis of the tiling's frame.
BURIN_HD inline Interval project(Interval along, Interval across, double ofAlong, double ofAcross) {
  return {smaller(along.low * ofAlong, along.high * ofAlong) + smaller(across.low * ofAcross, across.high * ofAcross),
          larger(along.low * ofAlong, along.high * ofAlong) + larger(across.low * ofAcross, across.high * ofAcross)};
}

BURIN_HD inline Range columnsTouching(const LineFamily& family, Interval along, Interval across, std::int32_t j) {
  const Tiling& tiling = family.tiling;
  return cellsTouching(project(along, across, family.inTiling.x, -family.inTiling.y), rowOrigin(tiling, j),
                       tiling.length, reachOf(tiling, 1, 0));
}

BURIN_HD inline Range rowsTouching(const LineFamily& family, Interval along, Interval across) {
  const Tiling& tiling = family.tiling;
  return cellsTouching(project(along, across, family.inTiling.y, family.inTiling.x), tiling.originY, rowPitch(tiling),
                       reachOf(tiling, 0, 1));
}

BURIN_HD inline Interval acrossOf(const LineFamily& family, const Strip& strip) {
  return {offsetOfLine(family, strip.firstLine), offsetOfLine(family, strip.firstLine + strip.lineCount - 1)};
}

/// One of several threads that cut a strip between them, each for other cells.
struct CutterTurn {
  std::int32_t own = 0, all = 1;
};

template <class Extent, class Emit>
BURIN_HD void forEachAlignedPiece(const LineFamily& family, const Strip& strip, CutterTurn turn, Extent extentOf,
                                  Emit emit) {
  const bool alongRows = family.inTiling.y == 0;
  const Interval across = acrossOf(family, strip);
  const Range lanes = alongRows ? rowsTouching(family, {0, 0}, across) : columnsTouching(family, {0, 0}, across, 0);
  for (std::int32_t lane = lanes.first; lane <= lanes.last; ++lane) {
    const Strip inLane = linesInCell(family, strip, alongRows ? Cell{0, lane} : Cell{lane, 0});
    for (std::int32_t skip = 0; skip < inLane.lineCount; skip += kBandLines) {
      const Strip band = partOf(inLane, skip, kBandLines);
      const Interval along = extentOf(band);
      const Range cells = alongRows ? columnsTouching(family, along, {0, 0}, 0) : rowsTouching(family, along, {0, 0});
      const std::int64_t first = firstOwnCell(family, cells.first, lane) + std::int64_t{turn.own} * family.period;
      for (std::int64_t next = first; next <= cells.last; next += std::int64_t{turn.all} * family.period) {
        const auto at = static_cast<std::int32_t>(next);
        emit(Piece{keyOf(family.field, alongRows ? Cell{at, lane} : Cell{lane, at}), band});
      }
    }
  }
}

/// The stretch of `along` in which slanted lines may be within a row. The rest of their box spans cells that they miss.
BURIN_HD inline Interval withinRow(const LineFamily& family, Interval along, Interval across, std::int32_t j) {
  constexpr double kLeastSlope = 1e-3;
  constexpr double kRounding = 1;
  if (fabs(family.inTiling.y) < kLeastSlope) return along;
  const double centre = family.tiling.originY + (j + 0.5) * rowPitch(family.tiling);
  const double reach = reachOf(family.tiling, 0, 1) + kRounding;
  const double perRise = 1 / family.inTiling.y;
  const Interval row = project({centre - reach, centre + reach}, across, perRise, -family.inTiling.x * perRise);
  return {larger(along.low, row.low), smaller(along.high, row.high)};
}

template <class Extent, class Emit>
BURIN_HD void forEachSlantedPiece(const LineFamily& family, const Strip& strip, CutterTurn turn, Extent extentOf,
                                  Emit emit) {
  constexpr std::int32_t kFewRows = 4;
  const Interval along = extentOf(strip);
  const Interval across = acrossOf(family, strip);
  const double reach = reachOf(family.tiling, family.inTiling.x, family.inTiling.y);
  const Range rows = rowsTouching(family, along, across);
  for (std::int32_t j = rows.first + turn.own; j <= rows.last; j += turn.all) {
    const Interval inRow = rows.last - rows.first < kFewRows ? along : withinRow(family, along, across, j);
    const Range columns = columnsTouching(family, inRow, across, j);
    for (std::int32_t i = firstOwnCell(family, columns.first, j); i <= columns.last; i += family.period) {
      const double centre = centreOf(family, {i, j}).u;
      if (centre + reach < along.low || centre - reach > along.high) continue;
      const Strip inCell = linesInCell(family, strip, {i, j});
      if (inCell.lineCount > 0) emit(Piece{keyOf(family.field, {i, j}), inCell});
    }
  }
}

/// Calls `emit` with the pieces of a strip. `extentOf(strip)` gives its lowest left and highest right crossing.
template <class Extent, class Emit>
BURIN_HD void forEachPiece(const LineFamily& family, const Strip& strip, CutterTurn turn, Extent extentOf, Emit emit) {
  if (isAligned(family)) {
    forEachAlignedPiece(family, strip, turn, extentOf, emit);
  } else {
    forEachSlantedPiece(family, strip, turn, extentOf, emit);
  }
}

/// Adds the next `count` points, which belong to the cell of `key`, to a task's runs.
inline void extendRuns(std::vector<Run>& runs, std::uint64_t key, std::uint32_t count) {
  if (count == 0) return;
  const Cell cell = cellOfKey(key);
  const std::uint32_t field = fieldOfKey(key);
  if (!runs.empty() && runs.back().i == cell.i && runs.back().j == cell.j && runs.back().field == field) {
    runs.back().count += count;
  } else {
    runs.push_back({field, cell.i, cell.j, runs.empty() ? 0 : runs.back().first + runs.back().count, count});
  }
}

}  // namespace burin::kernels
