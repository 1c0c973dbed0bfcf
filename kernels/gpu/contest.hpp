#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <mutex>
#include <vector>

namespace burin::kernels::gpu {

/// Whether the GPUs or the CPU should do one kind of task. Times are those for which a thread is kept from other work.
template <class Task>
class Contest {
 public:
  enum class Phase : std::uint8_t { kWaiting, kSampling, kTrying, kGpuLeads, kCpuHasWon };

  /// Tasks that the CPU has just done.
  struct Sample {
    std::vector<Task> tasks;
    std::vector<double> seconds;
    double totalSeconds = 0;
    std::size_t bytes = 0;
    double threadsAtIt = 0;  ///< how many did such tasks at a time, on average
  };

  explicit Contest(std::size_t sampleBytes) : sampleBytes_(sampleBytes) {}

  [[nodiscard]] Phase phase() const { return phase_; }
  /// Stays as it is from kTrying on.
  [[nodiscard]] const Sample& sample() const { return sample_; }

  void open() {
    Phase waiting = Phase::kWaiting;
    phase_.compare_exchange_strong(waiting, Phase::kSampling);
  }

  /// True for the one task that completes the sample.
  bool addCpuTime(const Task& task, std::size_t bytes, double start, double end) {
    const std::lock_guard lock(mutex_);
    firstStart_ = std::min(firstStart_, start);
    cpuSeconds_ += end - start;
    if (phase_ != Phase::kSampling || bytes == 0) return false;
    sample_.tasks.push_back(task.inputs());
    sample_.seconds.push_back(end - start);
    sample_.totalSeconds += end - start;
    sample_.bytes += bytes;
    if (sample_.bytes < sampleBytes_ && sample_.tasks.size() < kMostSampled) return false;
    sample_.threadsAtIt = cpuSeconds_ / (end - firstStart_);
    phase_ = Phase::kTrying;
    return true;
  }

  /// The GPUs must be clearly quicker than a core, and have time to spare if they stand in for all cores.
  void judge(double gpuSeconds, std::size_t gpus) {
    const double share = gpuSeconds / sample_.totalSeconds;
    const bool leads = share < kClearLead && share * sample_.threadsAtIt < kMostLoad * static_cast<double>(gpus);
    phase_ = leads ? Phase::kGpuLeads : Phase::kCpuHasWon;
  }
  void concede() { phase_ = Phase::kCpuHasWon; }

  /// Layers change, and other programs come. The GPUs lose their lead once they have wasted their credit.
  void addGpuTime(std::size_t bytes, double seconds) {
    const std::lock_guard lock(mutex_);
    const double onCpu = sample_.totalSeconds * static_cast<double>(bytes) / static_cast<double>(sample_.bytes);
    credit_ = std::min(credit_ + onCpu - seconds, kCreditSeconds);
    if (credit_ < 0) concede();
  }

 private:
  static constexpr std::size_t kMostSampled = 32;
  static constexpr double kClearLead = 0.8;
  static constexpr double kMostLoad = 0.7;
  /// It pays for pinning the buffers of the layers in flight.
  static constexpr double kCreditSeconds = 1;

  std::size_t sampleBytes_;
  std::atomic<Phase> phase_ = Phase::kWaiting;
  std::mutex mutex_;
  Sample sample_;
  double firstStart_ = std::numeric_limits<double>::infinity(), cpuSeconds_ = 0, credit_ = kCreditSeconds;
};

}  // namespace burin::kernels::gpu
