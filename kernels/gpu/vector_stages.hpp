// From the bands of strips to the vectors of each cell. See strip_stages.hpp.
#pragma once

#include "kernels/gpu/strip_stages.hpp"

namespace burin::kernels::gpu {

/// A piece in scan order, with what its cell leaves of it.
struct alignas(16) Cut {
  Strip strip;
  std::uint32_t kept, tooShort;  ///< a bit for each line
  Interval window;               ///< if the family is aligned
};

/// Where a task's vectors and runs start.
struct TaskStart {
  std::uint32_t vector, run;
};

/// One store of 16 bytes.
struct alignas(16) Vector {
  PlatePoint from, to;
};

/// Device memory.
struct VectorArrays {
  StripArrays strips;
  const std::uint32_t* firstCells;  ///< of each task
  std::uint32_t pieceCount;

  // Of each band. Their number stays on the device; there are no more than spans.
  Band* bands;
  std::uint32_t* firstPieces;

  Piece* pieces;
  std::uint32_t *cells, *order;  ///< sorted together

  // Of each sorted piece.
  Cut* cuts;
  Window* windows;  ///< if the family is slanted
  /// One scan for two counts: the pieces' vectors, and then 1 for each piece that starts a run.
  std::uint32_t* firstVectors;

  TaskStart* taskStarts;
  Vector* vectors;

  /// The number of runs that start before a sorted piece.
  [[nodiscard]] BURIN_HD std::uint32_t runsBefore(std::uint32_t piece) const {
    return firstVectors[pieceCount + piece] - firstVectors[pieceCount];
  }
};

/// Calls `visit(step, load(step))` for each step below `count`, which is not 0. A thread that asked for one value at a
/// time would wait for memory on each.
template <class Load, class Visit>
BURIN_HD void forEachLoaded(std::uint32_t count, Load load, Visit visit) {
  constexpr std::uint32_t kAtOnce = 8;
  for (std::uint32_t first = 0; first < count; first += kAtOnce) {
    decltype(load(0)) values[kAtOnce];  // NOLINT(modernize-avoid-c-arrays): std::array is not device code
    BURIN_UNROLL
    for (std::uint32_t i = 0; i < kAtOnce; ++i) values[i] = load(first + i < count ? first + i : count - 1);
    BURIN_UNROLL
    for (std::uint32_t i = 0; i < kAtOnce; ++i) {
      if (first + i < count) visit(first + i, values[i]);
    }
  }
}

template <class Visit>
BURIN_HD void forEachSpan(const double* u, const Strip& strip, Visit visit) {
  forEachLoaded(
      static_cast<std::uint32_t>(strip.lineCount), [&](std::uint32_t step) { return spanOf(u, strip, step); }, visit);
}

struct ExtentOf {
  const double* u;

  BURIN_HD Interval operator()(const Strip& strip) const {
    Interval extent{kEndless, -kEndless};
    forEachSpan(u, strip, [&](std::uint32_t /*step*/, Interval span) {
      extent = {smaller(extent.low, span.low), larger(extent.high, span.high)};
    });
    return extent;
  }
};

/// Calls `emit(piece, number of its cell)`. A cell outside the field's box could hold no vector.
template <class Emit>
BURIN_HD void forEachNumberedPiece(const VectorArrays& a, const Band& band, Emit emit) {
  const BatchFamily family = a.strips.families[band.lines.family];
  forEachPiece(family.lines, band.lines, band.turn, ExtentOf{a.strips.u}, [&](const Piece& piece) {
    if (const Cell cell = cellOfKey(piece.key); family.cells.holds(cell)) emit(piece, family.cells.of(cell));
  });
}

struct CountPieces {
  BURIN_HD static void run(const VectorArrays& a, std::uint32_t band) {
    std::uint32_t count = 0;
    if (band < a.strips.firstBands[a.strips.spanCount]) {
      const Band own = a.bands[band] = bandAt(a.strips, band);
      forEachNumberedPiece(a, own, [&](const Piece& /*piece*/, std::uint32_t /*cell*/) { ++count; });
    }
    a.firstPieces[band] = count;
  }
};

struct FillPieces {
  BURIN_HD static void run(const VectorArrays& a, std::uint32_t band) {
    std::uint32_t next = a.firstPieces[band];
    if (next == a.firstPieces[band + 1]) return;
    forEachNumberedPiece(a, Band(a.bands[band]), [&](const Piece& piece, std::uint32_t cell) {
      a.pieces[next] = piece;
      a.cells[next] = cell;
      a.order[next] = next;
      ++next;
    });
  }
};

BURIN_HD inline Interval clipTo(Interval window, Interval span) {
  return {larger(span.low, window.low), smaller(span.high, window.high)};
}

struct CountVectors {
  BURIN_HD static void run(const VectorArrays& a, std::uint32_t index) {
    const Piece piece = a.pieces[a.order[index]];
    const LineFamily& family = a.strips.families[piece.strip.family].lines;
    Cut cut{piece.strip, 0, 0, {}};
    if (isAligned(family)) {
      cut.window = alignedWindow(family, cellOfKey(piece.key));
      judge(a, family.minLength, cut, [&](Interval span, std::int32_t /*line*/) { return clipTo(cut.window, span); });
    } else {
      const Window window = a.windows[index] = windowOf(family, cellOfKey(piece.key));
      judge(a, family.minLength, cut,
            [&](Interval span, std::int32_t line) { return clipToWindow(window, span, line); });
    }
    a.cuts[index] = cut;
    a.firstVectors[index] = bitsSetIn(cut.kept);
    a.firstVectors[a.pieceCount + index] = index == 0 || a.cells[index - 1] != a.cells[index] ? 1 : 0;
  }

  template <class Clip>
  BURIN_HD static void judge(const VectorArrays& a, double minLength, Cut& cut, Clip clip) {
    forEachSpan(a.strips.u, cut.strip, [&](std::uint32_t step, Interval whole) {
      const Interval span = clip(whole, cut.strip.firstLine + static_cast<std::int32_t>(step));
      cut.kept |= span.high - span.low >= minLength ? 1U << step : 0;
      cut.tooShort |= span.high - span.low >= kShortestVector ? 1U << step : 0;
    });
    cut.tooShort &= ~cut.kept;
  }
};

struct FindTaskStarts {
  BURIN_HD static void run(const VectorArrays& a, std::uint32_t task) {
    const std::uint32_t cell = a.firstCells[task];
    const std::uint32_t piece = a.cells[0] >= cell ? 0 : ownerOf(a.cells, a.pieceCount, cell - 1) + 1;
    a.taskStarts[task] = {a.firstVectors[piece], a.runsBefore(piece)};
  }
};

struct FillVectors {
  BURIN_HD static void run(const VectorArrays& a, std::uint32_t vector) {
    const std::uint32_t index = ownerOf(a.firstVectors, a.pieceCount, vector);
    const Cut cut = a.cuts[index];
    const LineFamily& family = a.strips.families[cut.strip.family].lines;
    const std::uint32_t step = placeOfBit(cut.kept, vector - a.firstVectors[index]);
    const std::int32_t line = cut.strip.firstLine + static_cast<std::int32_t>(step);
    const Interval whole = spanOf(a.strips.u, cut.strip, step);
    const Interval span = isAligned(family) ? clipTo(cut.window, whole) : clipToWindow(a.windows[index], whole, line);
    const bool backwards = runsBackwards(family, line);
    a.vectors[vector] = {fromFrame(family, backwards ? span.high : span.low, line),
                         fromFrame(family, backwards ? span.low : span.high, line)};
  }
};

}  // namespace burin::kernels::gpu
