#include "kernels/gpu/batch.hpp"

#include "kernels/gpu/stream.hpp"

namespace burin::kernels::gpu {
namespace {

constexpr double kBoxMargin = 16;

// Where a family has a box, with room for rounding.
Interval alongX(const Box& box, const LineFamily& family) {
  return {box.minX - kBoxMargin + family.shift.x, box.maxX + kBoxMargin + family.shift.x};
}
Interval alongY(const Box& box, const LineFamily& family) {
  return {box.minY - kBoxMargin + family.shift.y, box.maxY + kBoxMargin + family.shift.y};
}

Range unionOf(Range a, Range b) { return {std::min(a.first, b.first), std::max(a.last, b.last)}; }

std::uint64_t sizeOf(Range range) { return range.last < range.first ? 0 : range.last - range.first + 1ULL; }

}  // namespace

std::uint32_t elementCount(std::uint64_t count) {
  if (count > kMostElements) throw OutOfDeviceMemory("too many lines or islands for 32-bit indices");
  return static_cast<std::uint32_t>(count);
}

void Batch::gather(std::span<HatchTask* const> tasks, std::pmr::memory_resource& pinned) {
  const auto restart = [&](auto&... arrays) { (clearAndPin(arrays, pinned), ...); };
  restart(vertices, families, timings, walks, firstEdges, firstRows, firstCells);
  firstEdges.push_back(0);
  firstCells.push_back(0);
  rowCount = 0;
  smallestCell = kEndless;
  hasSlantedCells = hasTimedMoves = false;
  for (const HatchTask* task : tasks) {
    addWalks(*task);
    addFamilies(*task);
    append(vertices, task->vertices);
    elementCount(vertices.size());
    append(timings, task->timings);
    for (const Timing& timing : task->timings) hasTimedMoves |= timing.timesEachMove() || timing.isFlying;
  }
}

void Batch::addWalks(const HatchTask& task) {
  loopBoxes_.clear();
  for (const LoopRange loop : task.loops)
    loopBoxes_.push_back(boxOf(std::span(task.vertices).subspan(loop.first, loop.count)));
  familyBoxes_.assign(task.families.size(), {});
  for (const Sweep& sweep : task.sweeps) {
    Box box;
    for (const Box& own : std::span(loopBoxes_).subspan(sweep.firstLoop, sweep.loopCount)) box.add(own);
    if (box.empty()) continue;
    familyBoxes_[sweep.family].add(box);
    const LineFamily& family = task.families[sweep.family];
    const Interval across = project(alongX(box, family), alongY(box, family), -family.onPlate.y, family.onPlate.x);
    const Range lines{firstLineFrom(acrossLines(family, across.low)), firstLineFrom(acrossLines(family, across.high))};
    for (const LoopRange loop : std::span(task.loops).subspan(sweep.firstLoop, sweep.loopCount)) {
      walks.push_back({0, size32(vertices) + loop.first, size32(families) + sweep.family, lines.first});
      firstEdges.push_back(elementCount(std::uint64_t{firstEdges.back()} + loop.count));
      firstRows.push_back(rowCount);
    }
    rowCount = elementCount(rowCount + sizeOf(lines));
  }
}

void Batch::addFamilies(const HatchTask& task) {
  constexpr Range kNone{kCellBias, -kCellBias};
  fields_.clear();
  for (std::size_t index = 0; index < task.families.size(); ++index) {
    LineFamily plate = task.families[index];  // becomes a family along x, so that its frame is the plate's
    if (plate.field >= fields_.size()) fields_.resize(plate.field + 1, {0, kNone, kNone});
    if (familyBoxes_[index].empty()) continue;
    const Vec xAxis = turnedBack({plate.inTiling.x, plate.inTiling.y}, plate.onPlate);
    plate.inTiling = {xAxis.x, xAxis.y};
    const Interval x = alongX(familyBoxes_[index], plate);
    const Interval y = alongY(familyBoxes_[index], plate);
    CellNumbers& cells = fields_[plate.field];
    const Range rows = rowsTouching(plate, x, y);
    cells.rows = unionOf(cells.rows, rows);
    for (const std::int32_t j : {rows.first, rows.last})
      cells.columns = unionOf(cells.columns, columnsTouching(plate, x, y, j));
  }
  std::uint32_t next = firstCells.back();
  for (CellNumbers& cells : fields_)
    cells.first = std::exchange(next, elementCount(next + sizeOf(cells.rows) * sizeOf(cells.columns)));
  firstCells.push_back(next);
  for (LineFamily family : task.families) {
    if (family.timing != kUntimed) family.timing += size32(timings);
    smallestCell = std::min({smallestCell, family.tiling.length, family.tiling.width});
    hasSlantedCells |= !isAligned(family);
    families.push_back({family, fields_[family.field]});
  }
}

}  // namespace burin::kernels::gpu
