// How work is shared among several GPUs, faulty ones, and the CPU.
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/task_arena.h>

#include <future>
#include <thread>

#include "kernels/gpu/choice.hpp"
#include "kernels/gpu/probe.hpp"
#include "tests/kernels/host_device.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/planning.hpp"

namespace burin::test {
namespace {

namespace gpu = kernels::gpu;

/// Is given each call's number, from 0 for the probe's hatching, and its last task once that is done.
using Meddler = std::function<void(int call, kernels::HatchTask*, kernels::FrameTask*)>;
constexpr int kCallsOfProbe = 3;

gpu::GpuOpener meddledGpu(const Meddler& meddler, std::size_t memory = std::size_t{1} << 32) {
  struct Meddled final : gpu::Stream {
    std::unique_ptr<gpu::Stream> inner;
    Meddler meddler;
    std::shared_ptr<std::atomic<int>> calls;

    void hatch(std::span<kernels::HatchTask* const> tasks, gpu::Fit fit) override {
      inner->hatch(tasks, fit);
      const int call = (*calls)++;
      for (kernels::HatchTask* task : tasks) meddler(call, task, nullptr);
    }
    void encodeFrames(kernels::FrameTask& task, gpu::Fit fit) override {
      inner->encodeFrames(task, fit);
      meddler((*calls)++, nullptr, &task);
    }
    void releaseMemory() override { inner->releaseMemory(); }
  };
  return [=] {
    gpu::Gpu made = makeHostGpu(memory);
    const auto calls = std::make_shared<std::atomic<int>>();
    for (std::unique_ptr<gpu::Stream>& stream : made.streams) {
      auto meddled = std::make_unique<Meddled>();
      meddled->inner = std::move(stream);
      meddled->meddler = meddler;
      meddled->calls = calls;
      stream = std::move(meddled);
    }
    return made;
  };
}

gpu::GpuOpener countedGpu(std::atomic<int>& tasks, std::size_t memory = std::size_t{1} << 32) {
  return meddledGpu([&](int call, auto* /*lines*/, auto* /*frames*/) { tasks += call >= kCallsOfProbe ? 1 : 0; },
                    memory);
}

gpu::GpuOpener gpuWrongFrom(int firstCall) {
  return meddledGpu([=](int call, kernels::HatchTask* task, auto* /*frames*/) {
    if (call >= firstCall && task != nullptr && !task->points.empty())
      task->points.back().x = std::nextafter(task->points.back().x, 1e9F);
  });
}

struct Told {
  std::mutex mutex;
  std::vector<std::string> messages;

  gpu::Notify notify() {
    return [this](const std::string& message) {
      const std::lock_guard lock(mutex);
      messages.push_back(message);
    };
  }
};

std::unique_ptr<Build> stackOfDiscs(std::size_t layers, double radius = 4) {
  return buildOf(std::vector<Loops>(layers, {polar({}, radius, 40)}), {});
}

void checkPlansRightly(kernels::Backend& backend, const Build& build) {
  CHECK(samePlans(planOf(build), planOf(build, {}, &backend)));
}

TEST_CASE("each GPU is probed, and one that is wrong or busy leaves the work to the others") {
  const std::array<gpu::GpuOpener, 6> faulty{gpuWrongFrom(0),
                                             gpuWrongFrom(kCallsOfProbe),
                                             meddledGpu([](int, kernels::HatchTask* task, auto*) {
                                               if (task != nullptr) task->measures.back().sums.flyingTime += 0x1p-32;
                                             }),
                                             meddledGpu([](int, kernels::HatchTask* task, auto*) {
                                               if (task != nullptr) task->measures.front().box[2] -= 1;
                                             }),
                                             meddledGpu([](int, auto*, kernels::FrameTask* task) {
                                               if (task != nullptr) task->words.back() ^= 2;
                                             }),
                                             []() -> gpu::Gpu { throw kernels::DeviceError("busy"); }};
  const auto build = stackOfDiscs(100);
  for (std::size_t fault = 0; fault < faulty.size(); ++fault) {
    for (const std::size_t place : {0U, 1U}) {
      CAPTURE(fault, place);
      std::atomic<int> layers = 0;
      std::vector<gpu::GpuOpener> gpus(2, countedGpu(layers));
      gpus[place] = faulty[fault];
      Told told;
      gpu::GpuPool pool(gpus, {}, told.notify());
      checkPlansRightly(pool, *build);
      CHECK(layers >= 100);
      CHECK(pool.name() == "cuda (host)");
      REQUIRE(told.messages.size() == 1);
      CHECK_MENTIONS(told.messages[0], "GPU " + std::to_string(place));
    }
  }
  CHECK_THROWS_AS(gpu::GpuPool({faulty[0], faulty[5]}, {}, {}), kernels::DeviceError);
}

TEST_CASE("a rank takes its own GPU, or the next that works") {
  std::array<std::atomic<int>, 3> layers{};
  for (const int rank : {0, 3, 5}) {
    Told told;
    gpu::GpuPool pool({countedGpu(layers[0]), countedGpu(layers[1]), gpuWrongFrom(0)}, {rank}, told.notify());
    checkPlansRightly(pool, *stackOfDiscs(1));
    CHECK(told.messages.size() == (rank == 5 ? 1 : 0));
  }
  CHECK(layers[0] == 3);
  CHECK(layers[1] == 0);
}

TEST_CASE("a GPU that fails is not tried again") {
  std::atomic<int> failures = 0;
  Told told;
  gpu::GpuPool pool({meddledGpu([&](int call, auto*, auto*) {
                      if (call <= kCallsOfProbe) return;
                      ++failures;
                      throw kernels::DeviceError("an illegal memory access");
                    })},
                    {}, told.notify());
  checkPlansRightly(pool, *stackOfDiscs(400));
  CHECK(failures <= 2);  // one for each stream
  REQUIRE(told.messages.size() == 1);
  CHECK_MENTIONS(told.messages[0], "redone on the CPU: an illegal memory access");
  CHECK_MENTIONS(pool.name(), "cpu");
  CHECK(pool.preferredBatchBytes() == 0);
}

TEST_CASE("a GPU that goes wrong after its results were used ends the run, however late") {
  const auto build = stackOfDiscs(200);
  for (const std::size_t auditedOneIn : {32U, 1000U}) {
    for (const int soundCalls : {1, 3, 6}) {
      CAPTURE(auditedOneIn, soundCalls);
      Told told;
      gpu::GpuPool pool({gpuWrongFrom(kCallsOfProbe + soundCalls)}, {{}, gpu::Fit::kRoomy, auditedOneIn},
                        told.notify());
      CHECK_THROWS_AS(tbb::task_arena(1).execute([&] { return planOf(*build, {}, &pool); }), kernels::WrongResult);
    }
  }
}

TEST_CASE("layers without hatch do not use up a GPU's first check") {
  std::vector<Loops> layers(40, {box(0, 0, 0.3, 0.3)});
  layers.resize(60, {polar({}, 4, 40)});
  const auto build = buildOf(layers, {"strategy.hatch.min_length=1"});
  Told told;
  gpu::GpuPool pool({gpuWrongFrom(kCallsOfProbe)}, {}, told.notify());
  checkPlansRightly(pool, *build);
  CHECK_MENTIONS(joined(told.messages), "its results differ");
}

TEST_CASE("a batch that does not fit a GPU is split, and only a layer too large for all of it goes to the CPU") {
  const auto tasksOnGpu = [](const Build& build, std::size_t memory, Told& told) {
    std::atomic<int> layers = 0;
    gpu::GpuPool pool({countedGpu(layers, memory)}, {}, told.notify());
    checkPlansRightly(pool, build);
    return layers.load();
  };
  // The least memory that one layer needs, to 2%. Several layers must do with it, whatever the other stream holds.
  const auto one = stackOfDiscs(1, 40);
  std::size_t memory = 2'000'000;
  for (Told told; tasksOnGpu(*one, memory * 98 / 100, told) == 1;) memory = memory * 98 / 100;
  REQUIRE(memory < 1'900'000);
  Told fitting;
  CHECK(tasksOnGpu(*stackOfDiscs(70, 40), memory * 11 / 10, fitting) >= 70);
  CHECK_NO_FINDINGS(fitting.messages);
  Told tooLarge;
  CHECK(tasksOnGpu(*stackOfDiscs(3, 60), memory, tooLarge) == 0);
  CHECK_MENTIONS(joined(tooLarge.messages), "does not fit GPU 0 (host) is redone on the CPU");
}

/// Holds each thread that comes until that many are there, or for long enough to say that they will not come.
class Meeting {
 public:
  explicit Meeting(int threads) : missing_(threads) {}

  void attend() {
    std::unique_lock lock(mutex_);
    if (--missing_ == 0) complete_.notify_all();
    if (!complete_.wait_for(lock, std::chrono::seconds(60), [&] { return missing_ <= 0 || isOff_; })) isOff_ = true;
  }
  [[nodiscard]] bool tookPlace() const { return missing_ <= 0 && !isOff_; }

 private:
  std::mutex mutex_;
  std::condition_variable complete_;
  int missing_;
  bool isOff_ = false;
};

TEST_CASE("with a GPU, all of 32 threads finish and write layers at once", "[threads]") {
  constexpr int kThreads = 32;
  struct MeetingSink final : LayerSink {
    struct Pending final : PendingLayer {
      explicit Pending(Meeting* meeting) : meeting(meeting) {}
      void commit() override {}
      void flush() override {
        if (meeting != nullptr) meeting->attend();
      }
      Meeting* meeting;
    };
    std::unique_ptr<PendingLayer> accept(const LayerPlan& /*layer*/) override {
      if (!whenFlushing) meeting.attend();
      return std::make_unique<Pending>(whenFlushing ? &meeting : nullptr);
    }
    [[nodiscard]] bool flushesInParallel() const override { return true; }

    Meeting meeting{kThreads};
    bool whenFlushing = false;
  };
  const auto build = stackOfDiscs(128);
  const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, kThreads);
  for (const bool whenFlushing : {false, true}) {
    gpu::GpuPool pool({[] { return makeHostGpu(); }}, {}, [](const std::string& /*message*/) {});
    MeetingSink sink;
    sink.whenFlushing = whenFlushing;
    tbb::task_arena(kThreads).execute([&] { planLayers(*build, pool, feedOf(layersIn(build->clamp({}))), sink); });
    CHECK(sink.meeting.tookPlace());
  }
}

/// `auto` on a clock of each thread's own, which only these tasks move.
class StagedRace {
 public:
  static constexpr double kCpuSeconds = 0.01;

  explicit StagedRace(double gpuShare, int threadsAtIt = 1) : gpuShare(gpuShare) {
    struct SlowCpu final : kernels::Backend {
      void hatch(std::span<kernels::HatchTask* const> tasks) override {
        kernels::makeCpuBackend()->hatch(tasks);
        clock() += kCpuSeconds;
      }
      void encodeFrames(kernels::FrameTask& task) override {
        kernels::makeCpuBackend()->encodeFrames(task);
        clock() += kCpuSeconds;
      }
      [[nodiscard]] std::string name() const override { return "cpu"; }
    };
    const auto findGpus = [this] {
      ++searches;
      trialThread_.emplace(this);
      return std::vector{meddledGpu([this](int, auto*, auto*) { clock() += kCpuSeconds * this->gpuShare; })};
    };
    backend = gpu::makeAutoBackend({{}, findGpus, [] { return std::make_unique<SlowCpu>(); }, [] { return clock(); }},
                                   told.notify());
    lines_.vertices = {{0, 0}, {100000, 0}, {0, 100000}};
    lines_.loops = {{0, 3}};
    lines_.families.emplace_back().space = 10000;
    lines_.sweeps = {{0, 1, 0}};
    frames_.stretches = {{{}, 0, 0, 100, 0, kernels::kSteadyPower}};
    frames_.optics.size = {1, 1};
    // Threads that work side by side take less of the clock than the sum of their times.
    stepBack_ = kCpuSeconds * (1 - 1.0 / threadsAtIt);
  }

  /// Whether the GPU did the last task.
  bool perform(int tasks, bool frames) {
    bool onGpu = false;
    for (int task = 0; task < tasks; ++task) {
      kernels::HatchTask lines = lines_;
      kernels::FrameTask words = frames_;
      frames ? backend->encodeFrames(words) : backend->hatch(std::array{&lines});
      CHECK((frames ? gpu::isRight(words) : gpu::isRight(lines)));
      onGpu = frames ? isPinned(words.words) : isPinned(lines.points);
      clock() -= stepBack_;
    }
    return onGpu;
  }

  bool gpuWins(bool frames) {
    backend->expect(60);
    perform(32, frames);
    REQUIRE(awaitTrial());
    return perform(1, frames);
  }

  bool awaitTrial() { return ended_.get_future().wait_for(std::chrono::seconds(60)) == std::future_status::ready; }

  std::atomic<double> gpuShare;
  std::atomic<int> searches = 0;
  Told told;

 private:
  struct EndOfThread {
    explicit EndOfThread(StagedRace* race) : race(race) {}
    ~EndOfThread() { race->ended_.set_value(); }
    StagedRace* race;
  };
  static double& clock() {
    thread_local double seconds = 0;
    return seconds;
  }

  static inline thread_local std::optional<EndOfThread> trialThread_;
  std::promise<void> ended_;
  kernels::HatchTask lines_;
  kernels::FrameTask frames_;
  double stepBack_;

 public:
  std::shared_ptr<kernels::Backend> backend;
};

TEST_CASE("auto opens no GPU for a short run") {
  StagedRace race(0.1);
  race.backend->expect(2);
  CHECK_FALSE(race.perform(100, false));
  race.backend.reset();
  CHECK(race.searches == 0);
}

TEST_CASE("auto does not wait for a GPU that hangs while it is opened") {
  const auto opening = std::make_shared<std::promise<void>>();
  std::promise<void> released;
  gpu::Candidates candidates;
  candidates.findGpus = [opening, release = released.get_future().share()]() -> std::vector<gpu::GpuOpener> {
    opening->set_value();
    release.wait_for(std::chrono::seconds(60));
    throw kernels::NoGpu("none after all");
  };
  auto backend = gpu::makeAutoBackend(candidates, {});
  backend->expect(60);
  checkPlansRightly(*backend, *stackOfDiscs(40));
  opening->get_future().wait();
  backend.reset();
  CHECK(gpu::hasAbandonedTrials());
  released.set_value();
}

TEST_CASE("auto gives work to a GPU only while that is quicker, and keeps up with all threads") {
  for (const bool frames : {false, true}) {
    CAPTURE(frames);
    CHECK_FALSE(StagedRace(0.9).gpuWins(frames));
    CHECK_FALSE(StagedRace(1000).gpuWins(frames));
    CHECK_FALSE(StagedRace(0.2, 16).gpuWins(frames));
    CHECK(StagedRace(0.01, 16).gpuWins(frames));
    StagedRace race(0.2);
    CHECK(race.gpuWins(frames));
    CHECK(race.backend->name() == "cuda (host) and cpu");
    CHECK(race.perform(200, frames));
    race.gpuShare = 3;
    CHECK_FALSE(race.perform(60, frames));
    CHECK(race.backend->preferredBatchBytes() == 0);
    CHECK_NO_FINDINGS(race.told.messages);
  }
}

TEST_CASE("a plan stays the same while auto takes a GPU up and drops it again") {
  const auto build = stackOfDiscs(600);
  StagedRace race(0.001);
  race.backend->expect(60);
  std::vector<LayerPlan> layers;
  bool wasTried = false;
  std::size_t batchBytesMidway = 0;
  FunctionSink sink([&](const LayerPlan& layer) {
    return [&] {
      layers.push_back(layer);
      if (layers.size() == 40) wasTried = race.awaitTrial();
      if (layers.size() != 200) return;
      batchBytesMidway = race.backend->preferredBatchBytes();
      race.gpuShare = 1000;
    };
  });
  tbb::task_arena(2).execute([&] { planLayers(*build, *race.backend, feedOf(layersIn(build->clamp({}))), sink); });
  CHECK(wasTried);
  CHECK(batchBytesMidway > 0);
  CHECK(race.backend->preferredBatchBytes() == 0);
  CHECK(samePlans(planOf(*build), layers));
}

}  // namespace
}  // namespace burin::test
