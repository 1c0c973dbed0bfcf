#pragma once

#include <span>

#include "kernels/box.hpp"
#include "kernels/task.hpp"
#include "kernels/tiling.hpp"

namespace burin::kernels::gpu {

/// No array of a batch may be longer, so that two can be laid end to end and still be indexed with 32 bits.
constexpr std::uint32_t kMostElements = 0x7FFFFFF0;

/// Throws OutOfDeviceMemory for a count above that.
std::uint32_t elementCount(std::uint64_t count);

/// One loop under one family. Each line that the box of its sweep may meet is a row of the batch.
struct Walk {
  unsigned long long lowestRise;  ///< 0; the device finds it
  std::uint32_t firstVertex, family;
  std::int32_t firstLine;  ///< of the sweep
};

/// Numbers the cells over a field's box in scan order, on from those of the field before. Sorting by these numbers
/// takes a quarter of the passes that the pieces' keys would.
struct CellNumbers {
  std::uint32_t first;
  Range rows, columns;

  [[nodiscard]] BURIN_HD bool holds(Cell cell) const {
    return cell.j >= rows.first && cell.j <= rows.last && cell.i >= columns.first && cell.i <= columns.last;
  }
  [[nodiscard]] BURIN_HD std::uint32_t of(Cell cell) const {
    const auto width = static_cast<std::uint32_t>(columns.last - columns.first + 1);
    const std::int32_t place = (cell.j & 1) != 0 ? columns.last - cell.i : cell.i - columns.first;
    return first + static_cast<std::uint32_t>(cell.j - rows.first) * width + static_cast<std::uint32_t>(place);
  }
};

struct BatchFamily {
  LineFamily lines;  ///< with a row of the batch's timings
  CellNumbers cells;
};

/// The inputs of several layers laid end to end, as they go to the device.
class Batch {
 public:
  void gather(std::span<HatchTask* const> tasks, std::pmr::memory_resource& pinned);

  PinnableBuffer<GridPoint> vertices;
  PinnableBuffer<BatchFamily> families;
  PinnableBuffer<Timing> timings;
  PinnableBuffer<Walk> walks;
  PinnableBuffer<std::uint32_t> firstEdges;  ///< of each walk, and one more
  PinnableBuffer<std::uint32_t> firstRows;   ///< of each walk's sweep
  PinnableBuffer<std::uint32_t> firstCells;  ///< of each task, and one more
  std::uint32_t rowCount = 0;
  double smallestCell = 0;  ///< of all sides
  bool hasSlantedCells = false;
  bool hasTimedMoves = false;  ///< some sums are more than those of the lengths

 private:
  void addWalks(const HatchTask& task);
  void addFamilies(const HatchTask& task);

  std::vector<Box> loopBoxes_, familyBoxes_;
  std::vector<CellNumbers> fields_;
};

}  // namespace burin::kernels::gpu
