#include "kernels/parallel.hpp"

#include <oneapi/tbb/task_group.h>

#include <atomic>

#include "host/staged_loop.hpp"
#include "tests/support/catch.hpp"

namespace burin::test {
namespace {

/// As when another item of an outer loop has thrown.
template <class Work>
void inCancelledGroup(const Work& work) {
  tbb::task_group outer;
  outer.run_and_wait([&] {
    outer.cancel();
    work();
  });
}

TEST_CASE("a loop inside a cancelled one still runs whole", "[threads]") {
  std::atomic<int> done = 0;
  inCancelledGroup([&] { parallelFor(1000, [&](std::size_t /*index*/) { ++done; }); });
  CHECK(done == 1000);

  std::vector<int> items(100);
  std::size_t taken = 0;
  const auto count = [](int& steps) { ++steps; };
  inCancelledGroup([&] {
    runStages<int>(4, {[&] { return taken < items.size() ? &items[taken++] : nullptr; }, count, count, count});
  });
  CHECK(items == std::vector<int>(100, 3));
}

}  // namespace
}  // namespace burin::test
