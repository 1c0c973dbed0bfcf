// The same points, bit for bit, on every instruction set and thread count.
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/task_arena.h>

#include "kernels/cpu/instruction_set.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/planning.hpp"

namespace burin::test {
namespace {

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
