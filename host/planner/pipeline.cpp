#include "host/planner/pipeline.hpp"

#include <atomic>
#include <cassert>
#include <mutex>

#include "host/error.hpp"
#include "host/lasers/reach.hpp"
#include "host/planner/layer_planner.hpp"
#include "host/planner/survey.hpp"
#include "host/run_state.hpp"
#include "host/staged_loop.hpp"
#include "kernels/parallel.hpp"

namespace burin {
namespace {

/// For the layers in flight. It grows with the threads, so that many of them are not left without layers.
constexpr std::size_t kLeastMemory = std::size_t{400} << 20;
constexpr std::size_t kMemoryPerThread = std::size_t{25} << 20;
/// Beside its points, a layer in flight holds a spare copy of them and its outlines.
constexpr std::size_t kBytesHeldPerPointByte = 3;
constexpr std::size_t kMostLayersPerBatch = 32;

template <class Work>
void inLayer(const LayerHeader& layer, const Work& work) {
  try {
    work();
  } catch (const InputError& error) {
    throw InputError("layer {} (z = {} mm): {}", layer.number, layer.z, error.what());
  }
}

/// The layers that go to the back end in one call. All else is done for each layer by itself, on any thread.
struct Batch {
  struct Slot {
    int number = 0;
    std::vector<LevelWindow> windows;
    std::unique_ptr<LayerPlanner> planner;
    std::unique_ptr<PendingLayer> pending;
  };
  std::vector<Slot> slots;
  std::size_t used = 0;

  std::span<Slot> layers() { return std::span(slots).first(used); }

  /// If several fail, the error is that of the first.
  template <class Work>
  void inParallel(const Work& work) {
    if (used == 1) return work(slots[0]);
    std::vector<std::exception_ptr> failures(used);
    parallelFor(used, [&](std::size_t index) {
      try {
        stopIfRequested();
        work(slots[index]);
      } catch (const std::exception&) {
        failures[index] = std::current_exception();
      }
    });
    for (const std::exception_ptr& failure : failures) {
      if (failure) std::rethrow_exception(failure);
    }
  }
};

class Pipeline {
 public:
  Pipeline(const Build& build, kernels::Backend& backend, const LayerFeed& feed, LayerSink& sink)
      : build_(build), backend_(backend), feed_(feed), sink_(sink), levels_(build) {}

  /// oneTBB fixes the number of batches in flight, so the pipeline is restarted when layers change much in size.
  void run() {
    next_ = feed_();
    if (next_ && backend_.preferredBatchBytes() > 0) guessLayerBytes(*next_);
    while (!exhausted_) {
      const std::size_t width = wantedWidth();
      if (batches_.size() > width) batches_.resize(width);
      idle_.clear();
      for (const auto& batch : batches_) idle_.push_back(batch.get());
      runStages<Batch>(width, {[&] { return take(width); }, [this](Batch& batch) { compute(batch); },
                               [this](Batch& batch) { commit(batch); }, [this](Batch& batch) { flush(batch); },
                               sink_.flushesInParallel()});
    }
  }

 private:
  /// Otherwise the first batches would be single layers.
  void guessLayerBytes(int layer) {
    try {
      layerBytes_ = static_cast<std::size_t>(survey(build_, {layer, layer}).points) * sizeof(PlatePoint);
    } catch (const InputError&) {  // planning the layer reports it
    }
  }

  [[nodiscard]] static std::size_t layersInMemory(std::size_t layerBytes) {
    return std::max(kLeastMemory, kMemoryPerThread * threadCount()) / (layerBytes * kBytesHeldPerPointByte);
  }

  /// There is memory for two, so that one is computed while the other is written.
  [[nodiscard]] std::size_t layersPerBatch() const {
    const std::size_t bytes = layerBytes_;
    if (bytes == 0) return 1;
    return std::clamp<std::size_t>(std::min(backend_.preferredBatchBytes() / bytes, layersInMemory(bytes) / 2), 1,
                                   kMostLayersPerBatch);
  }

  /// In batches: two layers for each thread, beside those that a GPU has.
  [[nodiscard]] std::size_t wantedWidth() const {
    if (threadCount() == 1) return 1;
    const std::size_t bytes = layerBytes_;
    const std::size_t batch = layersPerBatch();
    const std::size_t enough = (2 * threadCount() + batch - 1) / batch + (batch > 1 ? 1 : 0);
    return std::clamp<std::size_t>(bytes == 0 ? 4 : layersInMemory(bytes) / batch, 2, enough);
  }

  Batch* take(std::size_t width) {
    stopIfRequested();
    const std::size_t wanted = wantedWidth();
    Batch* batch = nullptr;
    const bool wellSized = 2 * wanted < 3 * width + 1 && 2 * width < 3 * wanted + 1;
    for (std::size_t room = wellSized ? layersPerBatch() : 0; room > 0 && !exhausted_; --room) {
      const std::optional<int> number = next_ ? std::exchange(next_, std::nullopt) : feed_();
      exhausted_ = !number;
      if (!number) break;
      assert(*number >= 1 && *number <= build_.layerCount());
      if (batch == nullptr) batch = idleBatch();
      if (batch->used == batch->slots.size())
        batch->slots.emplace_back().planner = std::make_unique<LayerPlanner>(build_);
      Batch::Slot& slot = batch->slots[batch->used++];
      slot.number = *number;
      slot.windows = levels_.windowsFor(*number);
    }
    return batch;
  }

  Batch* idleBatch() {
    const std::lock_guard lock(mutex_);
    if (idle_.empty()) return batches_.emplace_back(std::make_unique<Batch>()).get();
    Batch* batch = idle_.back();
    idle_.pop_back();
    return batch;
  }

  void compute(Batch& batch) {
    batch.inParallel([&](Batch::Slot& slot) {
      inLayer(build_.layer(slot.number), [&] { slot.planner->prepare(slot.number, slot.windows); });
      slot.windows.clear();
    });
    std::vector<kernels::HatchTask*> tasks;
    for (Batch::Slot& slot : batch.layers()) tasks.push_back(&slot.planner->task());
    {
      const StageTimer timer(ProfileStage::kHatch);
      backend_.hatch(tasks);
    }
    batch.inParallel([&](Batch::Slot& slot) {
      inLayer(build_.layer(slot.number), [&] { slot.planner->finish(sink_.gathersPoints()); });
      const StageTimer timer(ProfileStage::kEncode);
      assert(isWellFormed(slot.planner->plan(), build_.header()));
      assert(sink_.gathersPoints() || isPacked(slot.planner->plan()));
      slot.pending = sink_.accept(slot.planner->plan());
    });
  }

  void commit(Batch& batch) {
    const StageTimer timer(ProfileStage::kWrite);
    for (Batch::Slot& slot : batch.layers()) {
      slot.pending->commit();
      // Follows growth at once, and shrinkage slowly.
      layerBytes_ =
          std::max(slot.planner->plan().points.size() * sizeof(PlatePoint) + 1, layerBytes_ - layerBytes_ / 16);
    }
  }

  void flush(Batch& batch) {
    const auto flushLayer = [](Batch::Slot& slot) {
      const StageTimer timer(ProfileStage::kWrite);
      slot.pending->flush();
      slot.pending.reset();
    };
    if (sink_.flushesInParallel()) {
      batch.inParallel(flushLayer);
    } else {
      std::ranges::for_each(batch.layers(), flushLayer);
    }
    batch.used = 0;
    const std::lock_guard lock(mutex_);
    idle_.push_back(&batch);
  }

  const Build& build_;
  kernels::Backend& backend_;
  const LayerFeed& feed_;
  LayerSink& sink_;
  LevelCache levels_;
  std::atomic<std::size_t> layerBytes_ = 0;
  std::optional<int> next_;  ///< has come from the feed, and is not yet taken
  bool exhausted_ = false;
  std::mutex mutex_;
  std::vector<std::unique_ptr<Batch>> batches_;
  std::vector<Batch*> idle_;
};

/// How far beyond its outline the scanner may go for a part.
double marginOf(const Build& build, const BuildEntry& entry) {
  const Motion motion(build.job().machine);
  double runOut = 0;
  for (const Style& style : build.header().styles) runOut = std::max(runOut, motion.runOut(style.beam));
  double overlap = 0;
  for (const CopyGroup& group : entry.groups) overlap = std::max(overlap, group.strategy->contour.edgeOverlap);
  return runOut + std::max(entry.settings->grow, 0.0) + overlap;
}

bool surelyInReach(const Reach& reach, const BuildEntry& entry, const Height& height, double margin) {
  const auto pinned = static_cast<std::size_t>(entry.settings->laser);
  for (const SlicePart& part : readPlaced(entry, *entry.source, height.firstSlice, height.endSlice).parts) {
    if (part.paths.points.empty()) continue;
    const Box box = boxOf(part.paths.points);
    Bounds placed;
    for (const GridPoint shift : {entry.copies.front(), entry.copies.back()}) placed.add(onPlate(box, shift));
    if (!reach.covers(placed, margin) || (pinned != 0 && !reach.field(pinned).holds(placed.grown(margin))))
      return false;
  }
  return true;
}

}  // namespace

void planLayers(const Build& build, kernels::Backend& backend, const LayerFeed& feed, LayerSink& sink) {
  Pipeline(build, backend, feed, sink).run();
  backend.confirm();
}

void checkReach(const Build& build, kernels::Backend& backend, LayerRange range) {
  const Reach reach(build.job().machine);
  if (reach.unlimited()) return;
  std::vector<std::atomic<bool>> doubtful(static_cast<std::size_t>(build.layerCount()) + 1);
  for (const BuildEntry& entry : build.entries()) {
    const double margin = marginOf(build, entry);
    parallelFor(entry.heights.size(), [&](std::size_t index) {
      stopIfRequested();
      const Height& height = entry.heights[index];
      if (height.layer < range.first || height.layer > range.last) return;
      if (!surelyInReach(reach, entry, height, margin)) doubtful[static_cast<std::size_t>(height.layer)] = true;
    });
  }
  std::vector<int> layers = layersIn(range);
  std::erase_if(layers, [&](int layer) { return !doubtful[static_cast<std::size_t>(layer)]; });
  FunctionSink discard([](const LayerPlan& /*layer*/) { return [] {}; });
  planLayers(build, backend, feedOf(std::move(layers)), discard);
}

}  // namespace burin
