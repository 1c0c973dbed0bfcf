#include "kernels/gpu/batch.hpp"

#include "kernels/gpu/stream.hpp"
#include "kernels/vectorised.hpp"

namespace burin::kernels::gpu {
namespace {

constexpr double kBoxMargin = 16;

/// x min, y min, x max, y max.
BURIN_VECTORISED std::array<std::int32_t, 4> extremesOf(std::span<const GridPoint> loop) {
  std::int32_t minX = INT32_MAX;
  std::int32_t minY = INT32_MAX;
  std::int32_t maxX = INT32_MIN;
  std::int32_t maxY = INT32_MIN;
  for (const GridPoint vertex : loop) {
    minX = vertex.x < minX ? vertex.x : minX;
    minY = vertex.y < minY ? vertex.y : minY;
    maxX = vertex.x > maxX ? vertex.x : maxX;
    maxY = vertex.y > maxY ? vertex.y : maxY;
  }
  return {minX, minY, maxX, maxY};
}

Range unionOf(Range a, Range b) { return {std::min(a.first, b.first), std::max(a.last, b.last)}; }

std::uint64_t sizeOf(Range range) { return range.last < range.first ? 0 : range.last - range.first + 1ULL; }

}  // namespace

std::uint32_t elementCount(std::uint64_t count) {
  if (count > kMostElements) throw OutOfDeviceMemory("too many lines or islands for 32-bit indices");
  return static_cast<std::uint32_t>(count);
}

void Batch::GridBox::add(const GridBox& other) {
  *this = {std::min(minX, other.minX), std::min(minY, other.minY), std::max(maxX, other.maxX),
           std::max(maxY, other.maxY)};
}

Interval Batch::GridBox::alongX(const LineFamily& family) const {
  return {minX - kBoxMargin + family.shift.x, maxX + kBoxMargin + family.shift.x};
}

Interval Batch::GridBox::alongY(const LineFamily& family) const {
  return {minY - kBoxMargin + family.shift.y, maxY + kBoxMargin + family.shift.y};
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
  for (const LoopRange loop : task.loops) {
    const auto [minX, minY, maxX, maxY] = extremesOf(std::span(task.vertices).subspan(loop.first, loop.count));
    loopBoxes_.push_back({minX, minY, maxX, maxY});
  }
  familyBoxes_.assign(task.families.size(), {});
  for (const Sweep& sweep : task.sweeps) {
    GridBox box;
    for (const GridBox& own : std::span(loopBoxes_).subspan(sweep.firstLoop, sweep.loopCount)) box.add(own);
    if (box.empty()) continue;
    familyBoxes_[sweep.family].add(box);
    const LineFamily& family = task.families[sweep.family];
    const Interval across = project(box.alongX(family), box.alongY(family), -family.onPlate.y, family.onPlate.x);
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
    const Interval x = familyBoxes_[index].alongX(plate);
    const Interval y = familyBoxes_[index].alongY(plate);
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
