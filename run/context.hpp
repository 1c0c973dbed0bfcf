#pragma once

#include <chrono>
#include <mutex>
#include <optional>
#include <set>
#include <string>

#include "host/run_state.hpp"
#include "kernels/backend.hpp"
#include "run/workers.hpp"

namespace burin {

/// Hears from a run, on any of its threads but one at a time. By default it ignores everything.
class Listener {
 public:
  virtual ~Listener() = default;
  virtual void note(const std::string& /*message*/) {}
  virtual void warn(const std::string& /*message*/) {}
  virtual void progress(std::size_t /*layersDone*/, std::size_t /*layers*/) {}
};

constexpr int kMostThreads = 4096;

struct RunOptions {
  int threads = 0;  ///< 0 for one on each core
  kernels::BackendChoice backend = kernels::BackendChoice::kAuto;
  bool strict = false;                           ///< a warning is an error
  const std::atomic<bool>* cancelled = nullptr;  ///< may be set from any thread, or from a signal handler
  /// Not 0 if it has peers: processes of one launch, which may run the same command. They take turns at an output.
  std::uint64_t launch = 0;
  std::optional<int> localRank{};  ///< among the ranks on this machine, which take its GPUs in turn
  bool timed = false;              ///< otherwise the profile stays empty
};

/// All the state of one run: cancellation, progress, warnings, timers, threads and back end. Runs share none of it.
class Context {
 public:
  Context(const RunOptions& options, Listener& listener);

  /// Whatever takes a Context is called within this.
  template <class Work>
  auto execute(const Work& work) {
    return workers_.execute([&] {
      const RunScope scope(state_);
      return work();
    });
  }

  // From any thread.
  void note(const std::string& message);
  /// The listener hears each warning once.
  void warn(const std::string& message);
  /// A warning that the output is right but slow. A strict run takes it as a note, and goes on.
  void advise(const std::string& message) { options_.strict ? note(message) : warn(message); }
  void progress(std::size_t layersDone, std::size_t layers);
  /// A run calls this where it can stop at little cost, and last before it publishes. It throws if the run is
  /// cancelled, or is strict and has had a warning.
  void checkpoint();
  /// Between the jobs of a batch.
  void forgetWarnings();

  [[nodiscard]] bool hasPeers() const { return options_.launch != 0; }
  [[nodiscard]] std::uint64_t launch() const { return options_.launch; }
  [[nodiscard]] const Profile& profile() const { return state_.profile; }
  /// What becomes of a run that asks for a GPU, and finds none that works.
  enum class WithoutGpu : std::uint8_t { kFail, kWarn };
  /// Opened on first use, which is outside any parallel loop.
  kernels::Backend& backend(WithoutGpu without = WithoutGpu::kFail);

 private:
  RunOptions options_;
  Listener& listener_;
  std::mutex mutex_;
  std::set<std::string> warnings_;
  std::string firstWarning_;
  /// When the present count of layers began.
  struct {
    std::chrono::steady_clock::time_point time = std::chrono::steady_clock::now();
    std::size_t layersDone = 0;
  } pace_;
  RunState state_;
  std::shared_ptr<kernels::Backend> backend_;
  Workers workers_;
};

}  // namespace burin
