// The GPU's stages give the CPU's bits: compiled for the host, and as CUDA. scripts/check-cuda runs the tests tagged
// [gpu] under an interpreter of PTX, and sets BURIN_TEST_GPUS to the number that they must find.
#include <cstdlib>

#include "host/motion/frames.hpp"
#include "kernels/gpu/pool.hpp"
#include "kernels/gpu/probe.hpp"
#include "tests/kernels/host_device.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/planning.hpp"

namespace burin::test {
namespace {

using kernels::gpu::GpuOpener;
using kernels::gpu::GpuPool;

/// Any loops, under any families. On a grid, many crossings fall on the same place.
kernels::HatchTask randomTask(Dice& dice) {
  kernels::HatchTask task;
  task.timings = {{{dice.between(100, 3000), 0}, {5000, 0}}, {{900, 1e-6}, {5000, 1e-6}}};
  const auto fields = static_cast<std::uint32_t>(dice.below(4));
  for (std::uint32_t field = 0; field < fields; ++field) {
    const bool onGrid = dice.below(2) == 0;
    const Paths paths = pathsOf(dice.tangle(dice.between(1, 6), onGrid ? 0.25 : 0));
    const std::uint32_t firstLoop = size32(task.loops);
    for (std::uint32_t loop = 0; loop < paths.size(); ++loop)
      task.loops.push_back({size32(task.vertices) + paths.starts[loop], size32(paths[loop]) - 1});
    append(task.vertices, paths.points);
    kernels::LineFamily family;
    family.field = field;
    family.timing = std::array{0U, 1U, kernels::kUntimed}[static_cast<std::size_t>(dice.below(3))];
    family.shift = {dice.below(3) * 25000 - 25000, dice.below(2) * -400'000'000};
    family.space = onGrid ? 10000 : dice.between(2000, 20000);
    family.minLength = dice.between(25, 9000);
    family.oneWay = dice.below(2) == 0;
    if (dice.below(4) > 0) {
      family.tiling = {dice.between(0, 1e5), 0, dice.between(2e4, 2e5), dice.between(2e4, 2e5), dice.below(2) * 4000.0,
                       dice.below(3) == 0};
      family.period = 1 + dice.below(4);
    }
    const double rotation = onGrid ? 90 * dice.below(4) : dice.between(0, 360);
    const double turn = dice.below(2) == 0 ? 90 : dice.between(0, 180);
    for (family.phase = 0; family.phase < family.period; ++family.phase) {
      family.onPlate = directionOf(rotation + family.phase * turn);
      family.inTiling = directionOf(family.phase * turn);
      task.sweeps.push_back({firstLoop, paths.size(), size32(task.families)});
      task.families.push_back(family);
    }
  }
  return task;
}

void checkRandomTasks(kernels::Backend& backend, int batches) {
  std::size_t measures = 0;
  for (int seed = 0; seed < batches; ++seed) {
    CAPTURE(seed);
    Dice dice(seed);
    std::vector<kernels::HatchTask> tasks(static_cast<std::size_t>(1 + dice.below(5)));
    std::vector<kernels::HatchTask*> batch;
    for (kernels::HatchTask& task : tasks) batch.push_back(&(task = randomTask(dice)));
    backend.hatch(batch);
    for (const kernels::HatchTask& task : tasks) {
      CHECK(kernels::gpu::isRight(task));
      const std::vector<std::uint32_t> timings = task.timingsOfFields();
      const auto isTimed = [&](const kernels::Run& run) { return timings[run.field] != kernels::kUntimed; };
      CHECK(std::ssize(task.measures) == std::ranges::count_if(task.runs, isTimed));
      measures += task.measures.size();
    }
  }
  CHECK(measures > 1000);
}

std::vector<std::uint32_t> framesOf(const Build& build, const LayerPlan& layer, kernels::FrameWords wanted, int bits,
                                    std::uint32_t atOnce, kernels::Backend& backend) {
  const Bounds field{{-20, -20}, {20, 20}};
  kernels::FrameTask task;
  task.bits = bits;
  task.wanted = wanted;
  setOptics(build.job().machine, 1, field, task);
  std::vector<std::uint32_t> words;
  sampleFrames(
      build.header(), layer, 1, field.centre(), task, [&] { return atOnce; },
      [&] {
        backend.encodeFrames(task);
        CHECK(task.isInside);
        append(words, task.words);
      });
  return words;
}

/// Each way in which the laser's delays, the acceleration and the power's mode bear on times and frames.
void checkMotions(kernels::Backend& backend) {
  const std::array<Settings, 3> dynamics{
      Settings{}, Settings{"machine.acceleration=2e6"},
      Settings{"machine.acceleration=2e6", "strategy.beam.path_mode=constant_build_speed"}};
  const std::array<Settings, 4> delays{
      Settings{}, Settings{"machine.laser_on_delay_us=90", "machine.laser_off_delay_us=30"},
      Settings{"machine.laser_off_delay_us=140", "machine.mark_delay_us=60", "machine.jump_delay_us=200"},
      Settings{"machine.laser_off_delay_us=900", "machine.mark_delay_us=0", "machine.jump_delay_us=0"}};
  const std::array<Settings, 2> powers{Settings{}, Settings{"strategy.beam.power_mode=constant_power_density"}};
  const Settings optics{
      R"(machine.lasers.0.alignment={"rotate": 0.7, "scale": [1.01, 0.98], "translate": [0.1, -0.3]})",
      "machine.lasers.0.correction=[[[0, 0.1], [0.2, 0], [0, 0]], [[0.1, 0], [0.4, -0.8], [0, 0.3]]]"};
  const auto cpu = kernels::makeCpuBackend();
  for (std::size_t variant = 0; variant < 24; ++variant) {
    CAPTURE(variant);
    const auto build = buildOf({{polar({1, -2}, 1.5, 30, 0.3)}},
                               dynamics[variant % 3] + delays[variant / 3 % 4] + powers[variant / 12] +
                                   (variant % 2 == 0 ? optics : Settings{}) +
                                   Settings{"strategy.hatch.island_length=2", "machine.focal_distance=300",
                                            "machine.lasers.0.field=[-20, -20, 20, 20]"});
    const std::vector<LayerPlan> expected = planOf(*build);
    CHECK(samePlans(expected, planOf(*build, {}, &backend)));
    const auto wanted = variant % 5 == 0 ? kernels::FrameWords::kFocus : kernels::FrameWords::kPlaceAndLaser;
    const int bits = variant % 4 < 2 ? 16 : 18;
    const std::vector<std::uint32_t> words = framesOf(*build, expected[0], wanted, bits, 1, *cpu);
    REQUIRE(words.size() > 2000);
    CHECK(words == framesOf(*build, expected[0], wanted, bits, 1501, backend));
  }
}

void checkBuilds(kernels::Backend& backend) {
  for (int seed = 0; seed < 42; ++seed) {
    CAPTURE(seed);
    const auto build = variedBuild(seed);
    const std::vector<LayerPlan> expected = planOf(*build);
    REQUIRE(!expected[0].points.empty());
    CHECK(samePlans(expected, planOf(*build, {}, &backend)));
  }
  for (const std::string& file : sharedSliceFiles()) {
    CAPTURE(file);
    const auto build = buildOf({"parts.0.file=" + file});
    const LayerRange range{build->layerCount() / 2, build->layerCount() / 2 + 2};
    CHECK(samePlans(planOf(*build, range), planOf(*build, range, &backend)));
  }
}

/// A pool hides a GPU's faults by turning to the CPU, so all that it tells is a failure here.
void checkGpus(const std::vector<GpuOpener>& gpus, kernels::gpu::Fit fit) {
  std::vector<std::string> told;
  GpuPool pool(gpus, {{}, fit}, [&](const std::string& message) { told.push_back(message); });
  checkRandomTasks(pool, 300);
  checkMotions(pool);
  checkBuilds(pool);
  CHECK_NO_FINDINGS(told);
  CHECK(pool.gpuCount() == gpus.size());
  CHECK(pool.name().find("cpu") == std::string::npos);
}

/// None, with a visible warning, only on a machine that has none and is not expected to.
std::vector<GpuOpener> realGpus() {
  const char* const expected = std::getenv("BURIN_TEST_GPUS");
  try {
    std::vector<GpuOpener> gpus = kernels::gpu::findCudaGpus();
    if (expected != nullptr) REQUIRE(std::to_string(gpus.size()) == expected);
    return gpus;
  } catch (const kernels::NoGpu& absence) {
    REQUIRE(expected == nullptr);
    WARN("SKIPPED: " << absence.what());
    return {};
  }
}

TEST_CASE("the GPU's stages, run on the host, equal the CPU") {
  checkGpus({[] { return makeHostGpu(); }}, kernels::gpu::Fit::kExact);
}

TEST_CASE("the CUDA back end equals the CPU", "[gpu]") {
  if (const auto gpus = realGpus(); !gpus.empty()) checkGpus(gpus, kernels::gpu::Fit::kExact);
}

TEST_CASE("the CUDA back end equals the CPU when it keeps its memory from call to call", "[gpu]") {
  const auto gpus = realGpus();
  if (gpus.empty()) return;
  std::vector<std::string> told;
  GpuPool pool(gpus, {{}, kernels::gpu::Fit::kRoomy}, [&](const std::string& message) { told.push_back(message); });
  checkRandomTasks(pool, 60);
  CHECK_NO_FINDINGS(told);
}

TEST_CASE("a GPU leaves to the host the sums that are too large to be exact") {
  const auto build = buildOf({{box(0, 0, 700, 700)}}, {"strategy.hatch.pattern=meander"});
  GpuPool pool({[] { return makeHostGpu(); }}, {}, [](const std::string& message) { FAIL_CHECK(message); });
  const std::vector<LayerPlan> expected = planOf(*build);
  REQUIRE(expected[0].tally[Count::kMarkLength] > 4 * kernels::kLargestExactSum);
  CHECK(samePlans(expected, planOf(*build, {}, &pool)));
}

}  // namespace
}  // namespace burin::test
