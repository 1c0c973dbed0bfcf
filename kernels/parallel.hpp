#pragma once

#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <cstddef>
#include <span>

#ifdef __SANITIZE_THREAD__
#include <sanitizer/tsan_interface.h>
#endif

namespace burin {

/// oneTBB orders the hand-over of work between threads inside its library, where ThreadSanitizer cannot see it.
/// These two state that order, and are nothing in other builds.
inline void handOver([[maybe_unused]] const void* work) {
#ifdef __SANITIZE_THREAD__
  __tsan_release(const_cast<void*>(work));
#endif
}

inline void takeOver([[maybe_unused]] const void* work) {
#ifdef __SANITIZE_THREAD__
  __tsan_acquire(const_cast<void*>(work));
#endif
}

inline std::size_t threadCount() { return static_cast<std::size_t>(tbb::this_task_arena::max_concurrency()); }

/// Runs body(0) to body(count - 1). While it waits, the caller takes no other work, so it may hold a lock.
template <class Body>
void parallelFor(std::size_t count, const Body& body) {
  struct Step {
    const Body& body;
    char finished = 0;

    void operator()(std::size_t index) const {
      takeOver(this);
      body(index);
      handOver(&finished);
    }
  };
  const Step step{body};
  handOver(&step);
  tbb::this_task_arena::isolate([&] { tbb::parallel_for(std::size_t{0}, count, step); });
  takeOver(&step.finished);
}

/// Into how many shares to split some work; 1 if sharing would cost more than it saves.
inline std::size_t sharesFor(std::size_t work, std::size_t workPerShare) {
  return threadCount() == 1 ? 1 : std::clamp<std::size_t>(work / workPerShare, 1, 4 * threadCount());
}

template <class T>
std::span<T> shareOf(std::span<T> all, std::size_t share, std::size_t shares) {
  const std::size_t first = all.size() * share / shares;
  return all.subspan(first, all.size() * (share + 1) / shares - first);
}

}  // namespace burin
