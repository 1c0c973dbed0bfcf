// The same points, bit for bit, on every back end, instruction set and thread count.
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/task_arena.h>

#include "kernels/cpu/instruction_set.hpp"
#include "tests/kernels/host_device.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/planning.hpp"

namespace burin::test {
namespace {

std::unique_ptr<Build> variedBuild(int seed) {
  Dice dice(seed);
  std::vector<Loops> layers{dice.blob(25),        {},           dice.tangle(12),
                            dice.tangle(3, 0.05), dice.blob(8), {box(0, 0, 0.05, 0.05)}};
  const std::array<Settings, 7> strategies{
      Settings{},
      bareHatch() + Settings{"strategy.interlayer_rotation=90", "strategy.hatch.island_length=1"},
      Settings{"strategy.hatch.island_rotation=37", "strategy.hatch.min_length=0.4", "machine.acceleration=2e6"},
      Settings{"strategy.hatch.pattern=hexagons", "strategy.hatch.island_rotation=60",
               "strategy.hatch.island_shift=[0.3,1]"},
      Settings{"strategy.hatch.pattern=stripes", "strategy.hatch.one_way=true", "machine.acceleration=2e6",
               "strategy.beam.path_mode=constant_build_speed"},
      Settings{"strategy.hatch.pattern=meander", R"(parts.0.array={"count": [2, 2], "pitch": [40, 40]})"},
      Settings{R"(strategy.downskin=[{"layer_count": 1, "hatch": {"space": 0.07}}])",
               "strategy.hatch.strict_line_order=true"},
  };
  return buildOf(layers, strategies[static_cast<std::size_t>(seed) % strategies.size()]);
}

void checkAgainstCpu(kernels::Backend& backend) {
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

TEST_CASE("the GPU pipeline, run on Thrust's TBB system, equals the CPU") { checkAgainstCpu(*makeThrustBackend()); }

TEST_CASE("the CUDA back end equals the CPU", "[gpu]") {
  std::unique_ptr<kernels::Backend> gpu;
  try {
    gpu = kernels::makeCudaBackend();
  } catch (const kernels::DeviceError& error) {
    WARN("SKIPPED: " << error.what());
    return;
  }
  checkAgainstCpu(*gpu);
}

TEST_CASE("the back ends agree even on loops that cross, where chains change places") {
  const auto cpu = kernels::makeCpuBackend();
  const auto thrust = makeThrustBackend();
  for (int seed = 0; seed < 200; ++seed) {
    CAPTURE(seed);
    const Paths paths = pathsOf(Dice(seed).tangle(3, seed % 2 * 0.25));
    kernels::HatchTask expected;
    expected.vertices = paths.points;
    for (std::uint32_t loop = 0; loop < paths.size(); ++loop)
      expected.loops.push_back({paths.starts[loop], size32(paths[loop]) - 1});
    expected.families.emplace_back().space = 10000;
    expected.families[0].minLength = 100;
    expected.sweeps = {{0, paths.size(), 0}};
    kernels::HatchTask found = expected;
    cpu->hatch(std::array{&expected});
    thrust->hatch(std::array{&found});
    CHECK(kernels::sameOutput(expected, found));
  }
}

TEST_CASE("a batch that does not fit the device is split, and a layer that does not is redone on the CPU") {
  const auto build = buildOf(std::vector<Loops>(20, {polar({}, 10, 100)}), {});
  const std::vector<LayerPlan> expected = planOf(*build);
  CHECK(samePlans(expected, planOf(*build, {}, makeThrustBackend(400'000).get())));

  const auto large = buildOf({{polar({}, 100, 100)}}, {});
  std::string warning;
  const auto backend = kernels::chooseBackend(
      kernels::BackendChoice::kCuda, {}, [&](const std::string& text) { warning = text; },
      [] { return makeThrustBackend(600'000); });
  CHECK(samePlans(planOf(*large), planOf(*large, {}, backend.get())));
  CHECK_MENTIONS(warning, "redone on the CPU");
}

TEST_CASE("a GPU that fails the probe is not used") {
  struct OneBitOff final : kernels::Backend {
    void hatch(std::span<kernels::HatchTask* const> tasks) override {
      kernels::makeCpuBackend()->hatch(tasks);
      tasks[0]->points.back().x = std::nextafter(tasks[0]->points.back().x, 1e9F);
    }
    [[nodiscard]] std::string name() const override { return "faulty"; }
  };
  const auto makeFaulty = [] { return std::make_unique<OneBitOff>(); };
  std::string note;
  const auto notify = [&](const std::string& text) { note = text; };
  CHECK_MENTIONS(kernels::chooseBackend(kernels::BackendChoice::kAuto, notify, notify, makeFaulty)->name(), "cpu");
  CHECK_MENTIONS(note, "faulty hatched a probe differently");
  CHECK_THROWS_AS(kernels::chooseBackend(kernels::BackendChoice::kCuda, notify, notify, makeFaulty),
                  kernels::DeviceError);
  CHECK(kernels::chooseBackend(kernels::BackendChoice::kAuto, notify, notify, [] {
          return makeThrustBackend();
        })->name() == "thrust on tbb");
}

TEST_CASE("every instruction set gives the same plan") {
  const std::vector<std::string> sets = kernels::instructionSets();
  for (int seed = 0; seed < 14; ++seed) {
    const auto build = variedBuild(seed);
    const std::vector<LayerPlan> expected = planOf(*build);
    for (auto set = sets.rbegin(); set != sets.rend(); ++set) {
      CAPTURE(seed, *set);
      REQUIRE(kernels::useInstructionSet(*set));
      CHECK(samePlans(expected, planOf(*build)));
    }
  }
}

TEST_CASE("any number of threads gives the same plan, also of layers large enough to be shared", "[threads]") {
  Loops discs;
  for (int row = 0; row < 15; ++row) {
    for (int column = 0; column < 15; ++column) discs.push_back(polar({20.0 * column, 20.0 * row}, 9, 2000));
  }
  const auto build = buildOf({discs, {box(0, 0, 750, 750)}, {polar({}, 3, 20)}, {polar({1, 0}, 3, 20)}},
                             {R"(strategy.upskin=[{"layer_count": 1}])"});
  const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, 5);
  const auto planOn = [&](int threads) { return tbb::task_arena(threads).execute([&] { return planOf(*build); }); };
  const std::vector<LayerPlan> expected = planOn(1);
  CHECK(samePlans(expected, planOn(2)));
  CHECK(samePlans(expected, planOn(5)));
}

}  // namespace
}  // namespace burin::test
