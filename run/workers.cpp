#include "run/workers.hpp"

#include <future>
#include <system_error>

namespace burin {

Workers::Workers(int wanted, RunState& run) {
  const StandardArithmetic inherited;  // by the threads and the arena
  std::promise<void> arenaMade;
  const std::shared_future<void> ready = arenaMade.get_future();
  while (count() < wanted) {
    Helper& helper = helpers_.emplace_back();
    try {
      helper.thread = std::thread([this, &run, &helper, ready] {
        ready.wait();
        const RunScope scope(run);
        arena_.execute([&] { helper.group.wait(); });
      });
    } catch (const std::system_error&) {
      helpers_.pop_back();
      break;
    }
  }
  // With every slot reserved, oneTBB starts no thread.
  arena_.initialize(count(), static_cast<unsigned>(count()));
  arena_.execute([&] {
    for (Helper& helper : helpers_) helper.neverRun = helper.group.defer([] {});
  });
  arenaMade.set_value();
}

Workers::~Workers() {
  for (Helper& helper : helpers_) helper.neverRun = {};
  for (Helper& helper : helpers_) helper.thread.join();
}

}  // namespace burin
