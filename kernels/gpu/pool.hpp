#pragma once

#include <array>
#include <atomic>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <optional>
#include <tuple>

#include "kernels/backend.hpp"
#include "kernels/gpu/stream.hpp"

namespace burin::kernels::gpu {

using Notify = std::function<void(const std::string&)>;

struct PoolOptions {
  /// Among the processes of this machine. It takes one GPU: its own in turn, or else the next that works.
  std::optional<int> localRank{};
  Fit fit = usualFit();
  /// A GPU's first task of each kind, and then one in this many, is made again on the CPU.
  std::size_t auditedOneIn = 32;
};

/// Shares work among the streams of all GPUs that pass the probe. A GPU that fails is not used again; its work goes to
/// another, or to the CPU, as does a layer too large for a whole GPU. `tell` hears of each such event.
class GpuPool final : public Backend {
 public:
  /// Throws DeviceError, with the reasons, if no GPU can be used.
  GpuPool(const std::vector<GpuOpener>& gpus, PoolOptions options, Notify tell);

  // These may throw WrongResult.
  void hatch(std::span<HatchTask* const> tasks) override { perform(tasks, Purpose::kReal); }
  void encodeFrames(FrameTask& task) override { perform(std::array{&task}, Purpose::kReal); }
  /// A fault that has lasted shows in one more task, even if it began after the last audit.
  void confirm() override;

  /// A rehearsal is only timed. Its results are not checked, and must not be used.
  enum class Purpose : std::uint8_t { kReal, kRehearsal };
  void perform(std::span<HatchTask* const> tasks, Purpose purpose);
  void perform(std::span<FrameTask* const> tasks, Purpose purpose);

  [[nodiscard]] std::string name() const override;
  [[nodiscard]] std::size_t preferredBatchBytes() const override { return batchBytes_; }
  [[nodiscard]] std::uint32_t preferredFrames() const override { return frames_; }

  /// Of those still in use.
  [[nodiscard]] std::size_t gpuCount() const;
  [[nodiscard]] std::size_t streamCount() const;

  /// Enough to make a call's launches and waits small beside its transfers.
  static constexpr std::size_t kBatchBytes = std::size_t{64} << 20;
  static constexpr std::uint32_t kFrames = 1 << 19;

 private:
  /// Of one GPU's tasks of one kind.
  template <class Task>
  struct Ledger {
    bool hasDelivered = false;
    std::size_t audits = 0, sinceAudit = 0;
    std::optional<Task> witness;  ///< the input of the latest call's largest task, unless that call was audited
  };
  struct Member {
    std::size_t number;
    Gpu gpu;
    std::vector<Stream*> idle{};
    bool isRetired = false;
    bool isReserved = false;  ///< for one call that needs all its memory
    std::uint64_t lastTurn = 0;
    std::tuple<Ledger<HatchTask>, Ledger<FrameTask>> ledgers{};

    [[nodiscard]] bool hasDelivered() const {
      return std::get<0>(ledgers).hasDelivered || std::get<1>(ledgers).hasDelivered;
    }
  };
  class Lease;
  enum class Outcome : std::uint8_t { kDone, kTooLarge, kFailed };

  /// kFailed if no GPU is left.
  template <class Task>
  Outcome place(std::span<Task* const> tasks, Purpose purpose);
  /// kFailed if it has retired the GPU.
  template <class Task>
  Outcome run(std::span<Task* const> tasks, Lease& lease);
  /// Whether the results may be used.
  template <class Task>
  bool audit(std::span<Task* const> tasks, Member& member);
  template <class Task>
  void confirm(Member& member, Ledger<Task>& ledger);
  // These are given the lock, and may release it.
  void retire(Member& member, const std::string& cause, std::unique_lock<std::mutex>& lock);
  void convict(Member& member, std::unique_lock<std::mutex>& lock);
  [[nodiscard]] static std::string titleOf(const Member& member);

  PoolOptions options_;
  Notify tell_;
  std::unique_ptr<Backend> cpu_ = makeCpuBackend();
  std::deque<Member> members_;
  std::atomic<std::size_t> batchBytes_ = kBatchBytes;
  std::atomic<std::uint32_t> frames_ = kFrames;
  std::atomic<bool> cpuHasWorked_ = false;
  std::uint64_t turn_ = 0;
  mutable std::mutex mutex_;
  std::condition_variable changed_;
};

}  // namespace burin::kernels::gpu
