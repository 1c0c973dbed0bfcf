#pragma once

#include <mutex>
#include <set>

#include "burin/burin.hpp"
#include "run/context.hpp"

namespace burin {

/// Passes a run's news to the functions of a RunControl, and keeps its warnings.
class CallbackListener final : public Listener {
 public:
  explicit CallbackListener(RunControl control) : control_(std::move(control)) {}

  [[nodiscard]] const RunControl& control() const { return control_; }

  [[nodiscard]] std::vector<std::string> warnings() const {
    const std::lock_guard lock(mutex_);
    return warnings_;
  }

  /// False if it is known already.
  bool remember(const std::string& message) {
    const std::lock_guard lock(mutex_);
    if (!known_.insert(message).second) return false;
    warnings_.push_back(message);
    return true;
  }

  void warn(const std::string& message) override {
    if (remember(message) && control_.onWarning) inTurn([&] { control_.onWarning(message); });
  }

  void progress(std::size_t layersDone, std::size_t layers) override {
    if (control_.onProgress) inTurn([&] { control_.onProgress(layersDone, layers); });
  }

  /// The user's functions never run side by side.
  void inTurn(const std::function<void()>& call) {
    const std::lock_guard lock(calling_);
    // Its own parallel loops must neither take up our tasks, nor be cancelled with them.
    tbb::task_group_context unbound(tbb::task_group_context::isolated);
    tbb::this_task_arena::isolate([&] { tbb::task_group(unbound).run_and_wait(call); });
  }

 private:
  RunControl control_;
  mutable std::mutex mutex_;
  std::mutex calling_;
  std::set<std::string> known_;
  std::vector<std::string> warnings_;
};

}  // namespace burin
