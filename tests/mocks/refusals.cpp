// A system that refuses things: flock() fails with the errno BURIN_LOCK_ERRNO, symlink() with BURIN_LINK_ERRNO, and
// only BURIN_THREADS_LEFT threads start.
#include <pthread.h>
#include <sys/file.h>
#include <unistd.h>

#include <atomic>

#include "preload.hpp"

namespace {

bool isRefused(const char* variable) {
  errno = static_cast<int>(numberIn(variable, 0));
  return errno != 0;
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name,readability-identifier-naming): the C library's names
extern "C" {

int flock(int file, int operation) noexcept {
  return isRefused("BURIN_LOCK_ERRNO") ? -1 : original<int(int, int)>("flock")(file, operation);
}

int symlink(const char* text, const char* path) noexcept {
  return isRefused("BURIN_LINK_ERRNO") ? -1 : original<decltype(symlink)>("symlink")(text, path);
}

int pthread_create(pthread_t* thread, const pthread_attr_t* attributes, void* (*start)(void*),
                   void* argument) noexcept {
  static std::atomic<long> left = numberIn("BURIN_THREADS_LEFT", 1L << 30);
  return --left < 0 ? EAGAIN
                    : original<decltype(pthread_create)>("pthread_create")(thread, attributes, start, argument);
}
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name,readability-identifier-naming)
