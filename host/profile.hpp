#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <utility>

namespace burin {

enum class ProfileStage : std::uint8_t {
  kOpen,
  kRead,
  kRepair,
  kRegions,
  kOffset,
  kThinWalls,
  kHatch,
  kOrder,
  kTime,
  kLasers,
  kEncode,
  kSafety,
  kWrite
};

constexpr std::array kProfileStageNames{"open",  "read", "repair", "regions", "offset", "thin walls", "hatch",
                                        "order", "time", "lasers", "encode",  "safety", "write"};

/// Adds the time until it is destroyed to a stage of the process's profile, less that of the timers inside it.
class StageTimer {
 public:
  explicit StageTimer(ProfileStage stage) : stage_(stage), outer_(std::exchange(innermost(), this)) {}
  ~StageTimer() {
    const std::int64_t elapsed = std::chrono::nanoseconds(Clock::now() - start_).count();
    totals()[static_cast<std::size_t>(stage_)] += elapsed - inner_;
    if (outer_ != nullptr) outer_->inner_ += elapsed;
    innermost() = outer_;
  }
  StageTimer(const StageTimer&) = delete;
  StageTimer& operator=(const StageTimer&) = delete;

  /// Summed over all threads.
  static double secondsIn(std::size_t stage) { return static_cast<double>(totals()[stage]) * 1e-9; }

 private:
  using Clock = std::chrono::steady_clock;
  using Totals = std::array<std::atomic<std::int64_t>, kProfileStageNames.size()>;

  static StageTimer*& innermost() {
    thread_local StageTimer* timer = nullptr;
    return timer;
  }
  static Totals& totals() {
    static Totals nanoseconds{};
    return nanoseconds;
  }

  ProfileStage stage_;
  StageTimer* outer_;
  Clock::time_point start_ = Clock::now();
  std::int64_t inner_ = 0;
};

}  // namespace burin
