// BURIN_FAULT="kill N" or "fail N": the Nth call of pwrite, write or fsync does only half its work, and then the
// process dies, or that call and all later ones report a full disk. "stop N" only suspends the process before that
// call.
#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <cstring>

#include "preload.hpp"

namespace {

bool stopsOnce() {
  static std::atomic<bool> hasStopped = false;
  return hasStopped.exchange(true) || std::raise(SIGSTOP) == 0;
}

/// `halfDo` is called only for the very call that the fault hits.
template <class HalfDo>
bool strikes(const HalfDo& halfDo) {
  static const char* const plan = std::getenv("BURIN_FAULT");
  static std::atomic<long> left = plan == nullptr ? 1L << 60 : std::strtol(plan + 5, nullptr, 10);
  const long mine = --left;
  if (mine > 0) return false;
  if (plan != nullptr && std::strncmp(plan, "stop", 4) == 0) return mine == 0 && !stopsOnce();
  if (mine == 0) halfDo();
  if (plan != nullptr && std::strncmp(plan, "kill", 4) == 0) static_cast<void>(std::raise(SIGKILL));
  errno = ENOSPC;
  return true;
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the C library's names are reserved
extern "C" {

ssize_t pwrite(int file, const void* bytes, size_t count, off_t offset) {
  static auto* const real = original<decltype(pwrite)>("pwrite");
  return strikes([&] { real(file, bytes, count / 2, offset); }) ? -1 : real(file, bytes, count, offset);
}

ssize_t pwrite64(int file, const void* bytes, size_t count, off_t offset) { return pwrite(file, bytes, count, offset); }

ssize_t write(int file, const void* bytes, size_t count) {
  static auto* const real = original<decltype(write)>("write");
  return file > 2 && strikes([&] { real(file, bytes, count / 2); }) ? -1 : real(file, bytes, count);
}

int fsync(int file) {
  static auto* const real = original<decltype(fsync)>("fsync");
  return strikes([] {}) ? -1 : real(file);
}
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
