#pragma once

#ifdef __SANITIZE_THREAD__
#include <sanitizer/tsan_interface.h>
#endif

namespace burin {

/// oneTBB orders the hand-over of work between a pipeline's stages inside its library, where ThreadSanitizer cannot
/// see it. These two state that order, and are nothing in other builds.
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

}  // namespace burin
