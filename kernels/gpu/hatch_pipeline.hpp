// The order of the stages that hatch a batch. device_stream.hpp says what a Device is.
#pragma once

#include <algorithm>
#include <bit>

#include "kernels/gpu/arena.hpp"
#include "kernels/gpu/delivery.hpp"
#include "kernels/gpu/measure_stage.hpp"

namespace burin::kernels::gpu {

/// It waits for three counts, which size what follows, and then for the points.
template <class Device>
class HatchPipeline {
 public:
  HatchPipeline(Device& device, Arena<Device>& arena) : device_(device), arena_(arena) {}

  void hatch(std::span<HatchTask* const> tasks) {
    for (HatchTask* task : tasks) task->clearOutput();
    batch_.gather(tasks, device_.pinned());
    if (batch_.walks.empty()) return;
    StripArrays strips = countCrossings();
    if (strips.spanCount == 0) return;
    findStrips(strips);
    VectorArrays vectors = countPieces(strips);
    if (vectors.pieceCount == 0) return;
    countVectors(vectors);
    fillAndDeliver(vectors, tasks);
  }

 private:
  StripArrays countCrossings() {
    StripArrays a{};
    a.vertices = arena_.upload(batch_.vertices);
    a.families = arena_.upload(batch_.families);
    a.walks = arena_.upload(batch_.walks);
    a.firstEdges = arena_.upload(batch_.firstEdges);
    a.firstRows = arena_.upload(batch_.firstRows);
    a.walkCount = size32(batch_.walks);
    a.edgeCount = batch_.firstEdges.back();
    a.rowCount = batch_.rowCount;
    a.cellsPerLength = 1 / batch_.smallestCell;
    take(a.edgeCount, a.starts, a.walkOfEdge);
    take(a.edgeCount + 1, a.firstCrossings);
    run<CountCrossings>(a.edgeCount, a);
    device_.scan(a.firstCrossings, a.edgeCount, arena_);
    a.spanCount = fetchCount(a.firstCrossings + a.edgeCount) / 2;
    return a;
  }

  void findStrips(StripArrays& a) {
    const std::uint32_t crossings = 2 * a.spanCount;
    take(crossings, a.u, a.buckets, a.places, a.arrived, a.ordered);
    take(a.spanCount, a.lineCounts);
    take(a.spanCount + 1, a.firstBands);
    a.firstInBuckets = arena_.template takeZeros<std::uint32_t>(2 * a.rowCount + 1);
    a.tops = arena_.template takeZeros<std::uint32_t>((crossings + 31) / 32);
    run<FindCrossings>(crossings, a);
    device_.scan(a.firstInBuckets, 2 * a.rowCount, arena_);
    run<FillBuckets>(crossings, a);
    run<OrderBuckets>(crossings, a);
    run<MarkTops>(a.spanCount, a);
    run<CountBands>(a.spanCount, a);
    device_.scan(a.firstBands, a.spanCount, arena_);
  }

  VectorArrays countPieces(const StripArrays& strips) {
    VectorArrays a{};
    a.strips = strips;
    take(strips.spanCount, a.bands);
    take(strips.spanCount + 1, a.firstPieces);
    run<CountPieces>(strips.spanCount, a);
    device_.scan(a.firstPieces, strips.spanCount, arena_);
    a.pieceCount = fetchCount(a.firstPieces + strips.spanCount);
    return a;
  }

  void countVectors(VectorArrays& a) {
    take(a.pieceCount, a.pieces, a.cells, a.order, a.cuts);
    take(batch_.hasSlantedCells ? a.pieceCount : 0, a.windows);
    take(2 * a.pieceCount + 1, a.firstVectors);
    take(size32(batch_.firstCells), a.taskStarts);
    a.firstCells = arena_.upload(batch_.firstCells);
    run<FillPieces>(a.strips.spanCount, a);
    if (const auto bits = static_cast<int>(std::bit_width(batch_.firstCells.back() - 1)); bits > 0)
      device_.sort(a.cells, a.order, a.pieceCount, bits, arena_);
    run<CountVectors>(a.pieceCount, a);
    device_.scan(a.firstVectors, 2 * a.pieceCount, arena_);
    run<FindTaskStarts>(size32(batch_.firstCells), a);
    fetch(delivery_.starts, a.taskStarts, batch_.firstCells.size());
    device_.wait();
  }

  void fillAndDeliver(VectorArrays& a, std::span<HatchTask* const> tasks) {
    const TaskStart end = delivery_.starts.back();
    take(elementCount(end.vector), a.vectors);
    const MeasureArrays measured{a, arena_.upload(batch_.timings), arena_.template takeZeros<RunRecord>(end.run),
                                 arena_.template takeZeros<RunTimes>(batch_.hasTimedMoves ? end.run : 0)};
    run<FillVectors>(end.vector, a);
    run<MeasureRuns>(a.pieceCount, measured);
    fetch(delivery_.runs, measured.runs, end.run);
    fetch(delivery_.times, measured.times, batch_.hasTimedMoves ? end.run : 0);
    for (std::size_t task = 0; task < tasks.size(); ++task) {
      const std::size_t first = delivery_.starts[task].vector;
      fetch(tasks[task]->points, a.vectors + first, delivery_.starts[task + 1].vector - first);
    }
    device_.wait();
    delivery_.deliver(tasks);
  }

  template <class... T>
  void take(std::uint32_t count, T*&... arrays) {
    ((arrays = arena_.template take<T>(count)), ...);
  }

  template <class Stage, class Arrays>
  void run(std::uint32_t elements, const Arrays& arrays) {
    if (elements > 0) device_.template launch<Stage>(elements, arrays);
  }

  /// The values are there once the device has been waited for.
  template <class To, class From>
  void fetch(PinnableBuffer<To>& to, const From* from, std::size_t count) {
    clearAndPin(to, device_.pinned());
    resizeRoomily(to, count * sizeof(From) / sizeof(To));
    if (count > 0) device_.download(to.data(), from, count * sizeof(From));
  }

  std::uint32_t fetchCount(const std::uint32_t* count) {
    fetch(count_, count, 1);
    device_.wait();
    return elementCount(count_[0]);
  }

  Device& device_;
  Arena<Device>& arena_;
  Batch batch_;
  PinnableBuffer<std::uint32_t> count_;
  Delivery delivery_;
};

}  // namespace burin::kernels::gpu
