// The GPU back end, written against a Device so that the tests can run this same source on Thrust's TBB system.
//
// A Device is one stream of one GPU. It has:
//   void activate();                               make it current for the calling thread
//   std::size_t memoryBudget();                    what this stream may use
//   void* allocate(bytes); void release(void*);    allocate throws OutOfDeviceMemory
//   void upload(to, from, bytes); void download(to, from, bytes);     in stream order; download waits
//   template <class Stage> void launch(count, arrays);
//   auto policy(allocator&);                       for Thrust
#pragma once

#include <thrust/scan.h>
#include <thrust/sort.h>

#include <algorithm>
#include <condition_variable>
#include <deque>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "kernels/backend.hpp"
#include "kernels/gpu/arena.hpp"
#include "kernels/gpu/stages.hpp"

namespace burin::kernels::gpu {

/// The inputs of several layers laid end to end.
struct Batch {
  Buffer<GridPoint> vertices;
  std::vector<LineFamily> families;
  std::vector<Walk> walks;
  std::vector<std::uint64_t> firstEdges;
  std::vector<std::uint32_t> firstFields;  ///< of each task, and one more

  void gather(std::span<HatchTask* const> tasks) {
    vertices.clear();
    families.clear();
    walks.clear();
    firstEdges.assign(1, 0);
    firstFields.assign(1, 0);
    std::uint32_t sweepNumber = 0;
    for (const HatchTask* task : tasks) {
      for (const Sweep& sweep : task->sweeps) {
        for (const LoopRange loop : std::span(task->loops).subspan(sweep.firstLoop, sweep.loopCount)) {
          walks.push_back({{size32(vertices) + loop.first, loop.count}, sweepNumber, size32(families) + sweep.family});
          firstEdges.push_back(firstEdges.back() + loop.count);
        }
        ++sweepNumber;
      }
      std::uint32_t endField = firstFields.back();
      for (LineFamily family : task->families) {
        family.field += firstFields.back();
        endField = std::max(endField, family.field + 1);
        families.push_back(family);
      }
      firstFields.push_back(endField);
      append(vertices, task->vertices);
    }
    if (firstFields.back() > kMaxFields) throw OutOfDeviceMemory("too many parts for one batch");
  }
};

template <class Device>
class Pipeline {
 public:
  explicit Pipeline(std::unique_ptr<Device> device) : device_(std::move(device)), arena_(*device_) {}

  /// Halves the batch for as long as it does not fit.
  void hatch(std::span<HatchTask* const> tasks) {
    device_->activate();
    try {
      hatchWhole(tasks);
    } catch (const OutOfDeviceMemory&) {
      arena_.releaseAll();
      if (tasks.size() == 1) throw;
      hatch(tasks.first(tasks.size() / 2));
      hatch(tasks.subspan(tasks.size() / 2));
    }
  }

 private:
  void hatchWhole(std::span<HatchTask* const> tasks) {
    for (HatchTask* task : tasks) task->clearOutput();
    batch_.gather(tasks);
    if (batch_.walks.empty()) return;
    arena_.reset();
    findCrossings();
    if (arrays_.crossingCount == 0) return;
    const std::uint32_t pieceCount = cutPieces(pairIntoStrips());
    arrays_.shortVectors = take<std::uint32_t>(pieceCount);
    arrays_.points = take<PlatePoint>(count<CountPoints>(pieceCount, arrays_.offsets));
    run<FillPoints>(pieceCount);
    deliver(tasks, pieceCount);
  }

  void findCrossings() {
    arrays_.vertices = upload(batch_.vertices);
    arrays_.families = upload(batch_.families);
    arrays_.walks = upload(batch_.walks);
    arrays_.firstEdges = upload(batch_.firstEdges);
    arrays_.walkCount = size32(batch_.walks);
    arrays_.edgeCount = narrow(batch_.firstEdges.back());
    arrays_.crossingCount = count<CountCrossings>(arrays_.edgeCount, arrays_.firstCrossings);
    arrays_.alongLoops = take<Crossing>(arrays_.crossingCount);
    run<FindCrossings>(arrays_.crossingCount);
  }

  std::uint32_t pairIntoStrips() {
    const std::uint32_t crossings = arrays_.crossingCount;
    takeSortArrays(crossings);
    arrays_.slots = take<Crossing>(crossings);
    arrays_.u = take<double>(crossings);
    arrays_.partners = take<std::uint32_t>(crossings);
    count<MarkChainEnds>(crossings, arrays_.offsets);
    sortBy<KeyByChain>(crossings);
    sortBy<FillSlotsAndKeyByPlace>(crossings);
    sortBy<KeyByLine>(crossings);
    run<PairCrossings>(crossings / 2);
    const std::uint32_t stripCount = count<MarkStrips>(crossings / 2, arrays_.offsets);
    arrays_.strips = take<Strip>(stripCount);
    run<FillStrips>(crossings / 2);
    return stripCount;
  }

  std::uint32_t cutPieces(std::uint32_t stripCount) {
    const std::uint32_t pieceCount = count<CountPieces>(stripCount, arrays_.offsets);
    arrays_.pieces = take<Piece>(pieceCount);
    takeSortArrays(pieceCount);
    run<FillPieces>(stripCount);
    sort(pieceCount);
    return pieceCount;
  }

  void deliver(std::span<HatchTask* const> tasks, std::uint32_t pieceCount) {
    download(keys_, arrays_.keys, pieceCount);
    download(offsets_, arrays_.offsets, pieceCount + 1);
    download(shortVectors_, arrays_.shortVectors, pieceCount);
    std::uint32_t piece = 0;
    for (std::size_t index = 0; index < tasks.size(); ++index) {
      HatchTask& task = *tasks[index];
      const std::uint64_t first = offsets_[piece];
      for (; piece < pieceCount && fieldOfKey(keys_[piece]) < batch_.firstFields[index + 1]; ++piece) {
        extendRuns(task.runs, keys_[piece], batch_.firstFields[index], narrow(offsets_[piece + 1] - offsets_[piece]));
        task.shortVectors += shortVectors_[piece];
      }
      download(task.points, arrays_.points + first, offsets_[piece] - first);
    }
  }

  static std::uint32_t narrow(std::uint64_t count) {
    if (count >= 0x7FFFFFFFU) throw OutOfDeviceMemory("too many elements for one batch");
    return static_cast<std::uint32_t>(count);
  }

  template <class T>
  T* take(std::size_t count) {
    return static_cast<T*>(arena_.take(count * sizeof(T)));
  }

  void takeSortArrays(std::uint32_t count) {
    arrays_.keys = take<std::uint64_t>(count);
    arrays_.order = take<std::uint32_t>(count);
  }

  template <class Values>
  const typename Values::value_type* upload(const Values& values) {
    auto* copy = take<typename Values::value_type>(values.size());
    device_->upload(copy, values.data(), values.size() * sizeof(*copy));
    return copy;
  }

  template <class T>
  void download(Buffer<T>& to, const T* from, std::size_t count) {
    to.clear();
    resizeRoomily(to, count);
    if (count > 0) device_->download(to.data(), from, count * sizeof(T));
  }

  template <class Stage>
  void run(std::uint32_t elements) {
    if (elements > 0) device_->template launch<Stage>(elements, arrays_);
  }

  /// Runs a stage that writes counts to `offsets`, turns them into offsets, and returns their sum.
  template <class Stage>
  std::uint32_t count(std::uint32_t elements, std::uint64_t*& offsets) {
    offsets = take<std::uint64_t>(elements + 1);
    run<Stage>(elements);
    std::uint64_t total = 0;
    device_->upload(offsets + elements, &total, sizeof total);
    thrust::exclusive_scan(device_->policy(arena_), offsets, offsets + elements + 1, offsets);
    device_->download(&total, offsets + elements, sizeof total);
    return narrow(total);
  }

  /// Every ordering is a stable sort of the same two types: a radix sort, and one instantiation to compile.
  void sort(std::uint32_t elements) {
    thrust::stable_sort_by_key(device_->policy(arena_), arrays_.keys, arrays_.keys + elements, arrays_.order);
  }

  template <class KeyStage>
  void sortBy(std::uint32_t elements) {
    run<KeyStage>(elements);
    sort(elements);
  }

  std::unique_ptr<Device> device_;
  Arena<Device> arena_;
  Batch batch_;
  Arrays arrays_{};
  Buffer<std::uint64_t> keys_, offsets_;
  Buffer<std::uint32_t> shortVectors_;
};

/// Hands each batch to the stream that has been idle longest, so that one's copies overlap another's kernels.
template <class Device>
class DeviceBackend final : public Backend {
 public:
  DeviceBackend(std::string name, std::vector<std::unique_ptr<Device>> streams) : name_(std::move(name)) {
    for (auto& stream : streams) {
      batchBytes_ = std::min(batchBytes_, stream->memoryBudget() / kWorkingBytesPerOutputByte);
      idle_.push_back(std::make_unique<Pipeline<Device>>(std::move(stream)));
    }
  }

  void hatch(std::span<HatchTask* const> tasks) override {
    auto giveBack = [this](Pipeline<Device>* pipeline) {
      const std::lock_guard lock(mutex_);
      idle_.emplace_back(pipeline);
      returned_.notify_one();
    };
    std::unique_lock lock(mutex_);
    returned_.wait(lock, [this] { return !idle_.empty(); });
    const std::unique_ptr<Pipeline<Device>, decltype(giveBack)> pipeline(idle_.front().release(), giveBack);
    idle_.pop_front();
    lock.unlock();
    pipeline->hatch(tasks);
  }

  [[nodiscard]] std::string name() const override { return name_; }
  [[nodiscard]] std::size_t preferredBatchBytes() const override { return batchBytes_; }

 private:
  /// A vector of 16 bytes may need two crossings of about 110 bytes each, with the sort's scratch space.
  static constexpr std::size_t kWorkingBytesPerOutputByte = 16;

  std::string name_;
  std::size_t batchBytes_ = std::size_t{32} << 20;
  std::mutex mutex_;
  std::condition_variable returned_;
  std::deque<std::unique_ptr<Pipeline<Device>>> idle_;
};

}  // namespace burin::kernels::gpu
