// The lengths, times and boxes of the runs. Their sums are exact, so the order in which pieces add to them is no
// matter.
#pragma once

#include "kernels/gpu/vector_stages.hpp"

namespace burin::kernels::gpu {

template <class V>
BURIN_HD V all(double value) {
  return value;
}
BURIN_HD inline double least(double a, double b) { return smaller(a, b); }
BURIN_HD inline double most(double a, double b) { return larger(a, b); }
BURIN_HD inline double root(double a) { return sqrt(a); }
BURIN_HD inline double ifAtLeast(double a, double b, double then, double otherwise) {
  return a >= b ? then : otherwise;
}

#define BURIN_LANES BURIN_HD inline
#include "kernels/move_terms.inl.hpp"
#undef BURIN_LANES

/// A word that rises with the number, and is above 0.
BURIN_HD inline std::uint32_t rankOf(float value) {
  const auto bits = bitsAs<std::uint32_t>(value);
  return bits >> 31 != 0 ? ~bits : bits | 0x80000000U;
}

inline float valueOfRank(std::uint32_t rank) { return bitsAs<float>(rank >> 31 != 0 ? rank & 0x7FFFFFFF : ~rank); }

/// Starts as zeros. A cell whose pieces are all empty has one too.
struct RunRecord {
  std::uint64_t key;
  std::uint32_t firstVector, shortVectors;
  double markLength, jumpLength;
  std::uint32_t left, down, right, up;  ///< the ranks of the largest -x, -y, x and y

  [[nodiscard]] PlateBox box() const {
    return {-valueOfRank(left), -valueOfRank(down), valueOfRank(right), valueOfRank(up)};
  }
};

/// Apart, as most jobs need not fetch them.
struct RunTimes {
  double time, litTime, litLength, flyingTime;
};

/// Device memory.
struct MeasureArrays {
  VectorArrays hatch;
  const Timing* timings;
  RunRecord* runs;
  RunTimes* times;  ///< null unless the batch has timed moves
};

struct MeasureRuns {
  BURIN_HD static void run(const MeasureArrays& m, std::uint32_t index) {
    const VectorArrays& a = m.hatch;
    const std::uint32_t run = a.runsBefore(index + 1) - 1;
    const Cut cut = a.cuts[index];
    if (a.runsBefore(index) == run) {
      m.runs[run].key = a.pieces[a.order[index]].key;
      m.runs[run].firstVector = a.firstVectors[index];
    }
    if (cut.tooShort != 0) addAtomically(m.runs[run].shortVectors, bitsSetIn(cut.tooShort));
    const std::uint32_t row = a.strips.families[cut.strip.family].lines.timing;
    if (cut.kept == 0 || row == kUntimed) return;
    const Marks marks{a.vectors + a.firstVectors[index], bitsSetIn(cut.kept), goesOnAfter(a, index)};
    const Timing timing = m.timings[row];
    const MoveSums<double> sums =
        timing.isDelayed ? sumMoves<true>(marks, timing, m.runs[run]) : sumMoves<false>(marks, timing, m.runs[run]);
    addAtomically(m.runs[run].markLength, sums.markLengths);
    addAtomically(m.runs[run].jumpLength, sums.jumpLengths);
    if (timing.timesEachMove()) {
      addAtomically(m.times[run].time, sums.times);
      addAtomically(m.times[run].litTime, sums.litTimes);
      addAtomically(m.times[run].litLength, sums.litLengths);
    }
    if (timing.isFlying) addAtomically(m.times[run].flyingTime, sumFlyingJumps(marks, timing));
  }

  /// Those of one piece.
  struct Marks {
    const Vector* first;
    std::uint32_t count;
    bool goOn;  ///< a jump leads from the last to the run's next

    [[nodiscard]] BURIN_HD std::uint32_t jumps() const { return goOn ? count : count - 1; }
  };

  BURIN_HD static bool goesOnAfter(const VectorArrays& a, std::uint32_t index) {
    for (std::uint32_t next = index + 1; next < a.pieceCount && a.cells[next] == a.cells[index]; ++next) {
      if (a.firstVectors[next + 1] > a.firstVectors[next]) return true;
    }
    return false;
  }

  /// Also grows the run's box.
  template <bool kDelayed>
  BURIN_HD static MoveSums<double> sumMoves(const Marks& marks, const Timing& timing, RunRecord& run) {
    auto sums = MoveSums<double>::zero();
    Vector mark = marks.first[0];
    PlatePoint low = mark.from;
    PlatePoint high = mark.from;
    const auto following = [&](std::uint32_t step) { return marks.first[step < marks.jumps() ? step + 1 : step]; };
    forEachLoaded(marks.count, following, [&](std::uint32_t step, Vector next) {
      if (step == marks.jumps()) next.from = mark.to;
      sums.add<kDelayed>(moveLength(mark.from, mark.to), moveLength(mark.to, next.from), timing);
      low = {fminf(low.x, fminf(mark.from.x, mark.to.x)), fminf(low.y, fminf(mark.from.y, mark.to.y))};
      high = {fmaxf(high.x, fmaxf(mark.from.x, mark.to.x)), fmaxf(high.y, fmaxf(mark.from.y, mark.to.y))};
      mark = next;
    });
    raiseAtomically(run.left, rankOf(-low.x));
    raiseAtomically(run.down, rankOf(-low.y));
    raiseAtomically(run.right, rankOf(high.x));
    raiseAtomically(run.up, rankOf(high.y));
    return sums;
  }

  BURIN_HD static Mark<double> markOf(Vector vector) {
    const double x = vector.from.x;
    const double y = vector.from.y;
    return {x, y, vector.to.x - x, vector.to.y - y};
  }

  BURIN_HD static double sumFlyingJumps(const Marks& marks, const Timing& timing) {
    double time = 0;
    for (std::uint32_t step = 0; step < marks.jumps(); ++step)
      time += flyingJumpTime(markOf(marks.first[step]), markOf(marks.first[step + 1]), timing);
    return time;
  }
};

}  // namespace burin::kernels::gpu
