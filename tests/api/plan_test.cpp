// The installed interface, as a program sees it.
#include <oneapi/tbb/parallel_for.h>
#include <unistd.h>

#include <burin/burin.hpp>
#include <cfenv>
#include <cmath>
#include <fstream>
#include <future>
#include <iterator>

#include "tests/support/catch.hpp"

namespace {

namespace fs = std::filesystem;

fs::path partFile(const char* name) { return fs::path(BURIN_SOURCE_DIR) / "datasets/parts" / name; }

class Scratch {
 public:
  Scratch() { fs::create_directories(folder_); }
  ~Scratch() {
    std::error_code ignored;
    fs::remove_all(folder_, ignored);
  }
  fs::path operator/(const char* name) const { return folder_ / name; }

 private:
  fs::path folder_ = fs::temp_directory_path() / ("burin-api-" + std::to_string(::getpid()));
};

class Signal {
 public:
  void give() { given_.set_value(); }
  [[nodiscard]] bool await() const { return heard_.wait_for(std::chrono::minutes(2)) == std::future_status::ready; }

 private:
  std::promise<void> given_;
  std::future<void> heard_ = given_.get_future();
};

std::string bytesOf(const fs::path& path) {
  std::ifstream in(path);
  return {std::istreambuf_iterator<char>(in), {}};
}

std::vector<double> numbersOf(burin::Plan& plan, burin::LayerSpan layers = {}) {
  std::vector<double> numbers;
  plan.forEachLayer(
      [&](const burin::ScanLayer& layer) {
        numbers.insert(numbers.end(), {static_cast<double>(layer.number), layer.z, layer.rotation, layer.scanTime});
        numbers.insert(numbers.end(), layer.points, layer.points + 2 * layer.pointCount);
        for (const burin::ScanBlock& block : layer.blocks) numbers.insert(numbers.end(), {block.start, block.duration});
      },
      layers);
  return numbers;
}

burin::RunControl withThreads(int threads) {
  burin::RunControl control;
  control.threads = threads;
  return control;
}

TEST_CASE("two jobs run at once, and cancelling one leaves the other whole") {
  const Scratch scratch;
  const burin::Settings doubtful{"strategy.hatch.stripe_width=3"};
  burin::runJob(partFile("gear.cli"), scratch / "gear alone.h5");
  burin::runJob(partFile("star.cli"), scratch / "star alone.h5", doubtful);

  // Each run waits at its fifth layer for the other, and the survivor then for the other's end.
  Signal doomedUnderWay;
  Signal survivorUnderWay;
  Signal ended;
  bool overlapped = false;
  std::atomic<bool> cancel = false;
  burin::RunControl doomed = withThreads(2);
  doomed.cancel = &cancel;
  doomed.onProgress = [&](std::size_t done, std::size_t /*layers*/) {
    if (done != 5) return;
    doomedUnderWay.give();
    cancel = survivorUnderWay.await();
  };
  std::vector<std::size_t> progress;
  burin::RunControl survivor = withThreads(3);
  survivor.strict = true;
  survivor.onProgress = [&](std::size_t done, std::size_t /*layers*/) {
    progress.push_back(done);
    if (done != 5) return;
    survivorUnderWay.give();
    overlapped = doomedUnderWay.await() && ended.await();
  };
  burin::Plan star(partFile("star.cli"), doubtful, doomed);
  auto other = std::async(std::launch::async,
                          [&] { return burin::Plan(partFile("gear.cli"), {}, survivor).save(scratch / "gear.h5"); });
  CHECK_THROWS_AS(star.save(scratch / "star.h5"), burin::Cancelled);
  ended.give();

  CHECK(other.get().layers == 40);
  CHECK(overlapped);
  CHECK(progress.size() == 40);
  CHECK(std::is_sorted(progress.begin(), progress.end()));
  CHECK((bytesOf(scratch / "gear.h5") == bytesOf(scratch / "gear alone.h5")));
  CHECK_FALSE(star.warnings().empty());  // which would have stopped the strict run, had it heard them
  CHECK_FALSE(fs::exists(scratch / "star.h5"));

  burin::RunControl resuming;
  resuming.resume = true;
  std::size_t left = 0;
  resuming.onProgress = [&](std::size_t /*done*/, std::size_t layers) { left = layers; };
  burin::Plan(partFile("star.cli"), doubtful, resuming).save(scratch / "star.h5");
  CHECK(left < 40);
  CHECK((bytesOf(scratch / "star.h5") == bytesOf(scratch / "star alone.h5")));
}

TEST_CASE("a job, its plan and a copy of that give the same layers and exports") {
  const Scratch scratch;
  burin::Plan job(partFile("vane.cli"), {"include=four-lasers", "strategy.beam.power=123"}, withThreads(4));
  const burin::LayerSpan some{3, 12};
  const burin::Summary summary = job.save(scratch / "plan.h5", some);
  burin::Plan plan(scratch / "plan.h5", {}, withThreads(3));
  plan.save(scratch / "copy.h5", {}, true);
  burin::Plan copy(scratch / "copy.h5");
  CHECK((copy.layers().first == 3 && copy.layers().last == 12));
  CHECK(copy.parts() == job.parts());
  CHECK(copy.styles().at(0).power == 123);
  CHECK((numbersOf(plan) == numbersOf(job, some)));
  CHECK((numbersOf(copy) == numbersOf(plan)));

  double length = 0;
  copy.forEachLayer([&](const burin::ScanLayer& layer) {
    for (const burin::ScanBlock& block : layer.blocks) {
      const float* point = layer.points + 2 * block.first;
      for (std::uint32_t i = 0; i + 1 < block.count; i += block.kind == burin::ScanBlock::kHatch ? 2 : 1)
        length += std::hypot(point[2 * i + 2] - point[2 * i], point[2 * i + 3] - point[2 * i + 1]);
    }
  });
  CHECK(std::abs(length / summary.markLength - 1) < 1e-6);

  burin::ExportFlags flags;
  flags.layers = some;
  job.exportTo("ovf", scratch / "job.ovf", flags);
  copy.exportTo("ovf", scratch / "copy.ovf");
  CHECK(bytesOf(scratch / "job.ovf").size() > 8 * summary.vectors);
  CHECK((bytesOf(scratch / "job.ovf") == bytesOf(scratch / "copy.ovf")));
}

TEST_CASE("errors have the promised types, and leave a Plan usable") {
  struct OwnError {};
  const Scratch scratch;
  CHECK_THROWS_AS(burin::Plan(scratch / "missing.cli"), burin::BadInput);
  CHECK_THROWS_AS(burin::Plan(partFile("star.cli"), {}, withThreads(-1)), burin::BadInput);
  fs::copy_file(partFile("star.cli"), scratch / "star.cli");
  burin::Plan plan(scratch / "star.cli", {}, withThreads(4));
  const std::vector<double> before = numbersOf(plan, {1, 6});
  CHECK_THROWS_AS(numbersOf(plan, {0, 2}), burin::BadInput);
  CHECK_THROWS_AS(numbersOf(plan, {41, 50}), burin::BadInput);
  CHECK_THROWS_AS(plan.exportTo("dxf", scratch / "out"), burin::BadInput);
  CHECK_THROWS_AS(plan.save(scratch / "star.cli"), burin::BadInput);
  int visited = 0;
  const auto stopAtThird = [&](const burin::ScanLayer& /*layer*/) {
    if (++visited == 3) throw OwnError();
  };
  CHECK_THROWS_AS(plan.forEachLayer(stopAtThird), OwnError);
  CHECK(visited == 3);
  CHECK((numbersOf(plan, {1, 6}) == before));
  plan.save(scratch / "plan.h5", {1, 2});
  CHECK_THROWS_AS(burin::Plan(scratch / "plan.h5", {"strategy.beam.power=1"}), burin::BadInput);
}

TEST_CASE("a visitor may start runs of its own") {
  burin::Plan outer(partFile("star.cli"), {}, withThreads(2));
  burin::Plan inner(partFile("vane.cli"), {}, withThreads(2));
  const std::vector<double> expected = numbersOf(inner, {1, 2});
  int same = 0;
  outer.forEachLayer(
      [&](const burin::ScanLayer& /*layer*/) {
        same += numbersOf(inner, {1, 2}) == expected ? 1 : 0;
      },
      {1, 5});
  CHECK(same == 5);
  CHECK_THROWS_AS(outer.forEachLayer([&](const burin::ScanLayer& /*layer*/) { numbersOf(outer); }), std::logic_error);
}

TEST_CASE("a visitor's own parallel loop is not cancelled with the run", "[onetbb]") {
  std::atomic<bool> cancel = false;
  burin::RunControl control = withThreads(4);
  control.cancel = &cancel;
  std::atomic<int> done = 0;
  const auto visit = [&](const burin::ScanLayer& /*layer*/) {
    cancel = true;
    tbb::parallel_for(0, 200, [&](int /*index*/) {
      std::this_thread::sleep_for(std::chrono::microseconds(500));
      ++done;
    });
  };
  CHECK_THROWS_AS(burin::Plan(partFile("gear.cli"), {}, control).forEachLayer(visit), burin::Cancelled);
  CHECK(done == 200);
}

TEST_CASE("neither the program's rounding mode nor its folder reaches a run") {
  const Scratch scratch;
  burin::runJob(partFile("vane.cli"), scratch / "expected.h5");
  const fs::path before = fs::current_path();
  fs::current_path(scratch / ".");
  burin::RunControl control = withThreads(3);
  control.onProgress = [&](std::size_t /*done*/, std::size_t /*layers*/) { fs::current_path(before); };
  std::fesetround(FE_UPWARD);
  burin::Plan(partFile("vane.cli"), {}, control).save("plan.h5");
  const int mode = std::fegetround();
  std::fesetround(FE_TONEAREST);
  CHECK(mode == FE_UPWARD);
  CHECK((bytesOf(scratch / "plan.h5") == bytesOf(scratch / "expected.h5")));
}

}  // namespace
