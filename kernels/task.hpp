#pragma once

#include <cstdint>
#include <vector>

#include "kernels/buffer.hpp"
#include "kernels/grid.hpp"
#include "kernels/moves.hpp"

namespace burin::kernels {

/// Cells are numbered within +-2^21, and fields below 2^20, so that both fit one sort key.
constexpr int kCellBits = 22;
constexpr std::uint32_t kMaxFields = 1U << 20;

constexpr std::uint32_t kUntimed = 0xFFFFFFFF;

/// A cell side longer than any plate: one such side makes stripes, two make a single cell.
constexpr double kEndless = 4294967296.0;

/// The islands of a layer, in the frame turned by the layer's rotation. Lengths are in grid units.
struct Tiling {
  double originX = -kEndless / 2, originY = -kEndless / 2;
  double length = kEndless, width = kEndless;  ///< along i and j; a hexagon is `length` across its flats
  double overlap = 0;                          ///< each cell grows by half of this on every side
  bool hexagonal = false;
};

/// The parallel lines that hatch some of a tiling's cells. Line k lies (k + 1/2) * space to the left of the origin.
struct LineFamily {
  std::uint32_t field = 0;  ///< families of one field share their tiling, and their output is merged cell by cell
  GridPoint shift{0, 0};    ///< added to every vertex, so that copies of a part can share theirs
  Direction onPlate;
  Direction inTiling;
  double space = 1;
  double minLength = 1;
  Tiling tiling;
  std::int32_t period = 1, phase = 0;  ///< the family hatches cell (i, j) if i + j = phase, modulo period
  bool oneWay = false;                 ///< otherwise odd lines run backwards
  std::uint32_t timing = kUntimed;     ///< a row of the task's timings, the same for all families of a field
};

/// A closed loop of vertices, the first not repeated, with the area on its left.
struct LoopRange {
  std::uint32_t first, count;
};

/// Loops that bound an area without crossing each other, to be cut by one family.
struct Sweep {
  std::uint32_t firstLoop, loopCount, family;
};

/// The vectors of one cell of one field: `count` rows of the task's points, in pairs.
struct Run {
  std::uint32_t field;
  std::int32_t i, j;
  std::uint32_t first, count;
  friend bool operator==(const Run&, const Run&) = default;
};

/// What measureMoves() and boundsOf() give for the points of a run that starts at `first`.
struct RunMeasure {
  std::uint32_t first, count;
  PathSums sums;
  PlateBox box;
};

/// The hatching of one layer. Sweeps must be listed in rising order of their fields.
///
/// Runs come field by field, in rows of rising j that go to and fro along i. Inside a run the vectors come strip by
/// strip (see Strip), and inside a strip line by line.
struct HatchTask {
  Buffer<GridPoint> vertices;
  std::vector<LoopRange> loops;
  std::vector<LineFamily> families;
  std::vector<Sweep> sweeps;
  std::vector<Timing> timings;

  PinnableBuffer<PlatePoint> points;
  std::vector<Run> runs;
  /// In the order of the runs. A back end may leave out any, and does those that have no timing.
  std::vector<RunMeasure> measures;
  std::uint64_t shortVectors = 0;  ///< left out for being under minLength

  [[nodiscard]] std::vector<std::uint32_t> timingsOfFields() const {
    std::vector<std::uint32_t> rows;
    for (const LineFamily& family : families) {
      if (family.field >= rows.size()) rows.resize(family.field + 1, kUntimed);
      rows[family.field] = family.timing;
    }
    return rows;
  }
  /// A task with the same input, and no output.
  [[nodiscard]] HatchTask inputs() const { return {vertices, loops, families, sweeps, timings, {}, {}, {}, 0}; }
  void clearInput() {
    vertices.clear();
    loops.clear();
    families.clear();
    sweeps.clear();
    timings.clear();
  }
  void clearOutput() {
    points.clear();
    runs.clear();
    measures.clear();
    shortVectors = 0;
  }
};

}  // namespace burin::kernels
