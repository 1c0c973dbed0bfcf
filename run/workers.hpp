#pragma once

#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>

#include <cfenv>
#include <deque>
#include <thread>

#include "host/run_state.hpp"

namespace burin {

/// Standard rounding, and no flushing to zero, whatever the hosting program has set: the points depend on both.
class StandardArithmetic {
 public:
  StandardArithmetic() {
    std::fegetenv(&outer_);
    std::fesetenv(FE_DFL_ENV);
  }
  ~StandardArithmetic() { std::fesetenv(&outer_); }
  StandardArithmetic(const StandardArithmetic&) = delete;
  StandardArithmetic& operator=(const StandardArithmetic&) = delete;

 private:
  std::fenv_t outer_{};
};

/// The threads of one run, in an arena of their own. oneTBB's workers would be shared with other runs, have one limit
/// for the whole process, and end it if one of them cannot start.
class Workers {
 public:
  /// `wanted` counts the thread that will call execute(). There are fewer if the system refuses more.
  Workers(int wanted, RunState& run);
  ~Workers();
  Workers(const Workers&) = delete;
  Workers& operator=(const Workers&) = delete;

  [[nodiscard]] int count() const { return static_cast<int>(helpers_.size()) + 1; }

  /// Runs `work` on the calling thread, and its parallel loops on all.
  template <class Work>
  auto execute(const Work& work) {
    const StandardArithmetic arithmetic;
    return arena_.execute(work);
  }

 private:
  /// While it waits for a task that is never run, it takes those of the arena.
  struct Helper {
    tbb::task_group group;
    tbb::task_handle neverRun;
    std::thread thread;
  };

  tbb::task_arena arena_;
  std::deque<Helper> helpers_;
};

}  // namespace burin
