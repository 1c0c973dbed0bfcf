// How planned layers reach whatever consumes them.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "host/error.hpp"
#include "host/plan.hpp"

namespace burin {

/// A layer on its way into a sink. The layer stays alive until this is destroyed.
class PendingLayer {
 public:
  virtual ~PendingLayer() = default;
  /// Called for one layer at a time, in the order in which they were asked for.
  virtual void commit() = 0;
  /// Called after commit(), in any order.
  virtual void flush() {}
};

class LayerSink {
 public:
  virtual ~LayerSink() = default;
  /// Called from any thread, in any order.
  virtual std::unique_ptr<PendingLayer> accept(const LayerPlan& layer) = 0;
  /// In place of accept(), for a stored layer that is not as it was written. `remains` is null unless the layer can
  /// still be used safely.
  virtual std::unique_ptr<PendingLayer> acceptDamaged(int /*number*/, const LayerPlan* /*remains*/,
                                                      const InputError& damage) {
    throw InputError(damage);
  }
  /// Then a layer's points may lie in any order, with unused ones between. Those from a GPU are not moved for it.
  [[nodiscard]] virtual bool gathersPoints() const { return false; }
  /// Otherwise one layer is flushed at a time: writers of one file would only spin on its lock in the kernel.
  [[nodiscard]] virtual bool flushesInParallel() const { return false; }
};

/// A layer that needs nothing more than this, in its turn.
std::unique_ptr<PendingLayer> pendingCall(std::function<void()> commit);

/// A sink that runs `digest` on each layer in parallel, and then the function that it returns, in order.
class FunctionSink final : public LayerSink {
 public:
  using Commit = std::function<void()>;
  using Digest = std::function<Commit(const LayerPlan&)>;

  explicit FunctionSink(Digest digest) : digest_(std::move(digest)) {}
  std::unique_ptr<PendingLayer> accept(const LayerPlan& layer) override { return pendingCall(digest_(layer)); }

 private:
  Digest digest_;
};

/// Gives the number of the next layer to plan, or nothing from then on. Called from one thread at a time.
using LayerFeed = std::function<std::optional<int>()>;

LayerFeed feedOf(std::vector<int> layers);
std::vector<int> layersIn(LayerRange range);
/// At most `count` layers, spread evenly over a range.
std::vector<int> sampleOf(LayerRange range, int count);

}  // namespace burin
