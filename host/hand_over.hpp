#pragma once

#ifdef __SANITIZE_THREAD__
#include <sanitizer/tsan_interface.h>
#endif

namespace burin {

/// oneTBB orders the hand-over of work between a pipeline's stages inside its library, where ThreadSanitizer cannot
/// see it. These state that order, and are nothing in other builds.
inline void handOver([[maybe_unused]] const void* work) {
#ifdef __SANITIZE_THREAD__
  if (work != nullptr) __tsan_release(const_cast<void*>(work));
#endif
}

inline void takeOver([[maybe_unused]] const void* work) {
#ifdef __SANITIZE_THREAD__
  if (work != nullptr) __tsan_acquire(const_cast<void*>(work));
#endif
}

/// Also if an exception ends the scope.
class HandOverAtEnd {
 public:
  explicit HandOverAtEnd(const void* work) : work_(work) {}
  ~HandOverAtEnd() { handOver(work_); }

 private:
  const void* work_;
};

/// Takes over now, and hands over at the end of the scope.
class Turn : HandOverAtEnd {
 public:
  explicit Turn(const void* work) : HandOverAtEnd(work) { takeOver(work); }
};

}  // namespace burin
