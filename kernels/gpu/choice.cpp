#include "kernels/gpu/choice.hpp"

#include <oneapi/tbb/task_arena.h>

#include <array>
#include <chrono>
#include <system_error>
#include <thread>

#include "kernels/gpu/contest.hpp"

namespace burin::kernels::gpu {
namespace {

/// Opening and closing a GPU can take a second or two, which a short run could not repay.
constexpr double kWorthTryingSeconds = 5;
/// For a run that cannot tell how long it will take.
constexpr double kLongRunSeconds = 30;
/// A GPU that takes this much longer than the CPU for one task is not tried on more.
constexpr double kHopelessRatio = 10;
constexpr double kCallOverheadSeconds = 0.005;
constexpr std::size_t kFrameSampleBytes = std::size_t{8} << 20;

std::size_t bytesMovedFor(const HatchTask& task) {
  return (task.vertices.size() + task.points.size()) * sizeof(PlatePoint);
}
std::size_t bytesMovedFor(const FrameTask& task) { return task.words.size() * sizeof(std::uint32_t); }

void perform(Backend& backend, std::span<HatchTask* const> tasks) { backend.hatch(tasks); }
void perform(Backend& backend, std::span<FrameTask* const> tasks) {
  for (FrameTask* task : tasks) backend.encodeFrames(*task);
}

/// Trials that their runs did not wait for. A process must not unload CUDA under them.
class Stragglers {
 public:
  static Stragglers& all() {
    static Stragglers stragglers;
    return stragglers;
  }
  ~Stragglers() {
    for (std::thread& thread : threads_) thread.join();
  }

  void adopt(std::thread thread) {
    const std::lock_guard lock(mutex_);
    threads_.push_back(std::move(thread));
    exist() = true;
  }
  static std::atomic<bool>& exist() {
    static std::atomic<bool> any = false;
    return any;
  }

 private:
  std::mutex mutex_;
  std::vector<std::thread> threads_;
};

/// The threads of its trials keep it alive.
class Race final : public Backend, public std::enable_shared_from_this<Race> {
 public:
  Race(Candidates candidates, Notify note) : candidates_(std::move(candidates)), listener_(std::move(note)) {}

  /// A GPU that is slow to open, or hangs, must not hold up a run that has done without it.
  void end() {
    {
      const std::lock_guard lock(noting_);
      isEnding_ = true;
    }
    for (std::thread& trial : trials_) {
      if (trialsUnderWay_ == 0) {
        trial.join();
      } else {
        Stragglers::all().adopt(std::move(trial));
      }
    }
  }

  void hatch(std::span<HatchTask* const> tasks) override { share(hatching_, tasks); }
  void encodeFrames(FrameTask& task) override { share<FrameTask>(framing_, std::array{&task}); }

  [[nodiscard]] std::string name() const override {
    if (!gpusHaveWorked_) return cpu_->name();
    const std::string name = gpus_->name();
    return name.ends_with(cpu_->name()) ? name : name + " and " + cpu_->name();
  }
  [[nodiscard]] std::size_t preferredBatchBytes() const override {
    return leads(hatching_) ? gpus_->preferredBatchBytes() : cpu_->preferredBatchBytes();
  }
  [[nodiscard]] std::uint32_t preferredFrames() const override {
    if (framing_.phase() == Contest<FrameTask>::Phase::kSampling) return GpuPool::kFrames;
    return leads(framing_) ? gpus_->preferredFrames() : cpu_->preferredFrames();
  }

  void confirm() override {
    if (gpusHaveWorked_) gpus_->confirm();
  }

  void expect(double seconds) override {
    if (seconds < kWorthTryingSeconds) return;
    hatching_.open();
    framing_.open();
  }

 private:
  template <class Task>
  static bool leads(const Contest<Task>& contest) {
    return contest.phase() == Contest<Task>::Phase::kGpuLeads;
  }

  template <class Task>
  void share(Contest<Task>& contest, std::span<Task* const> tasks) {
    if (leads(contest) && performOnIdleGpu(contest, tasks)) return;
    const double start = candidates_.now();
    perform(*cpu_, tasks);
    if (contest.phase() > Contest<Task>::Phase::kSampling || tasks.size() != 1) return;
    if (start - opened_ > kLongRunSeconds) contest.open();
    if (contest.addCpuTime(*tasks[0], bytesMovedFor(*tasks[0]), start, candidates_.now())) startTrial(contest);
  }

  template <class Task>
  bool performOnIdleGpu(Contest<Task>& contest, std::span<Task* const> tasks) {
    const auto leave = [](std::atomic<std::size_t>* calls) { --*calls; };
    const std::unique_ptr<std::atomic<std::size_t>, decltype(leave)> counted(&callsOnGpus_, leave);
    if (++callsOnGpus_ > gpus_->streamCount()) return false;
    const double seconds = timeOnGpus(tasks, GpuPool::Purpose::kReal);
    gpusHaveWorked_ = true;
    std::size_t bytes = 0;
    for (const Task* task : tasks) bytes += bytesMovedFor(*task);
    contest.addGpuTime(bytes, seconds);
    return true;
  }

  template <class Task>
  double timeOnGpus(std::span<Task* const> tasks, GpuPool::Purpose purpose) {
    const double start = candidates_.now();
    gpus_->perform(tasks, purpose);
    return candidates_.now() - start;
  }

  template <class Task>
  void startTrial(Contest<Task>& contest) {
    const std::lock_guard lock(starting_);
    ++trialsUnderWay_;
    try {
      // It inherits the run's floating-point settings. In an arena of one, its checks start no more threads.
      trials_.emplace_back([self = shared_from_this(), &contest] {
        tbb::task_arena(1).execute([&] { self->holdTrial(contest); });
        --self->trialsUnderWay_;
      });
    } catch (const std::system_error&) {
      --trialsUnderWay_;
      contest.concede();
    }
  }

  template <class Task>
  void holdTrial(Contest<Task>& contest) {
    try {
      if (openGpus()) return timeSample(contest);
    } catch (const NoGpu&) {  // as on most machines
    } catch (const std::exception& error) {
      note_(std::string("using the CPU: ") + error.what());
    }
    contest.concede();
  }

  bool openGpus() {
    const std::lock_guard lock(opening_);
    if (!std::exchange(hasTriedToOpen_, true) && !isEnding_)
      gpus_ = std::make_unique<GpuPool>(candidates_.findGpus(), candidates_.options, note_);
    return gpus_ != nullptr;
  }

  template <class Task>
  void timeSample(Contest<Task>& contest) {
    std::vector<Task> copies = contest.sample().tasks;
    std::vector<Task*> tasks;
    for (Task& copy : copies) tasks.push_back(&copy);
    if (timeWhenWarm<Task>(std::span(tasks).first(1)) >
        kHopelessRatio * contest.sample().seconds[0] + kCallOverheadSeconds)
      return contest.concede();
    const double seconds = timeWhenWarm<Task>(tasks);
    contest.judge(seconds, gpus_->gpuCount());
  }

  /// The first call that a GPU gets of any size allocates memory.
  template <class Task>
  double timeWhenWarm(std::span<Task* const> tasks) {
    double seconds = std::numeric_limits<double>::infinity();
    for (std::size_t call = 0; call <= gpus_->gpuCount() && !isEnding_; ++call)
      seconds = std::min(seconds, timeOnGpus(tasks, GpuPool::Purpose::kRehearsal));
    return seconds;
  }

  Candidates candidates_;
  Notify listener_;  ///< may be gone once the run is ending
  Notify note_ = [this](const std::string& message) {
    const std::lock_guard lock(noting_);
    if (!isEnding_) listener_(message);
  };
  std::unique_ptr<Backend> cpu_ = candidates_.makeCpu();
  double opened_ = candidates_.now();
  Contest<HatchTask> hatching_{GpuPool::kBatchBytes};
  Contest<FrameTask> framing_{kFrameSampleBytes};
  std::mutex starting_, opening_, noting_;
  bool hasTriedToOpen_ = false;
  std::unique_ptr<GpuPool> gpus_;  ///< set before any contest is won
  std::atomic<std::size_t> callsOnGpus_ = 0, trialsUnderWay_ = 0;
  std::atomic<bool> gpusHaveWorked_ = false, isEnding_ = false;
  std::vector<std::thread> trials_;
};

}  // namespace

double Candidates::steadySeconds() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

std::shared_ptr<Backend> makeAutoBackend(Candidates candidates, Notify note) {
  const auto race = std::make_shared<Race>(std::move(candidates), std::move(note));
  return {static_cast<Backend*>(race.get()), [race](Backend* /*same*/) { race->end(); }};
}

bool hasAbandonedTrials() { return Stragglers::exist(); }

std::shared_ptr<Backend> chooseBackend(BackendChoice choice, Candidates candidates, Notify note, Notify warn) {
  if (choice == BackendChoice::kCpu) return candidates.makeCpu();
  if (choice == BackendChoice::kAuto) return makeAutoBackend(std::move(candidates), std::move(note));
  return std::make_unique<GpuPool>(candidates.findGpus(), candidates.options, std::move(warn));
}

}  // namespace burin::kernels::gpu
