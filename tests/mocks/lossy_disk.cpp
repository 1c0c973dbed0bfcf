// A disk that loses data as Linux's do. The BURIN_FAILING_FLUSHth flush of an output fails; what was waiting for it is
// lost, but reads go on showing it until the cache is dropped, and later flushes succeed. With BURIN_DIES_AT_FLUSH, the
// process is killed before it learns of the failure.
//
// The folder BURIN_DISK has a file for each inode, with the State of each of its bytes. It outlives the process, as the
// cache does.
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <fstream>
#include <iterator>
#include <mutex>

#include "preload.hpp"

namespace {

namespace fs = std::filesystem;

enum State : char { kStored = 0, kWaiting = 'w', kLost = 'l' };

std::recursive_mutex& diskMutex() {
  static std::recursive_mutex mutex;
  return mutex;
}

fs::path disk() { return std::getenv("BURIN_DISK"); }

bool isOutput(int file) {
  const std::string path = pathOf(file);
  return path.find(".partial/data") != std::string::npos || path.find(".partial/pieces/") != std::string::npos;
}

fs::path statesOf(int file) {
  struct stat status {};
  ::fstat(file, &status);
  return disk() / std::to_string(status.st_ino);
}

std::string contentsOf(const fs::path& path) {
  std::ifstream in(path);
  return {std::istreambuf_iterator<char>(in), {}};
}

void overwrite(const fs::path& path, off_t offset, const std::string& bytes) {
  static auto* const real = original<decltype(pwrite)>("pwrite");
  const int file = ::open(path.c_str(), O_WRONLY | O_CREAT, 0666);
  real(file, bytes.data(), bytes.size(), offset);
  ::close(file);
}

ssize_t noted(int file, off_t offset, ssize_t count) {
  if (count <= 0 || !isOutput(file)) return count;
  const std::lock_guard lock(diskMutex());
  overwrite(statesOf(file), offset, std::string(count, kWaiting));
  return count;
}

void settle(const fs::path& path, State state) {
  std::string states = contentsOf(path);
  std::replace(states.begin(), states.end(), char{kWaiting}, char{state});
  overwrite(path, 0, states);
}

template <class Settle>
int flush(const Settle& settleAll) {
  static long left = numberIn("BURIN_FAILING_FLUSH", 0);
  const std::lock_guard lock(diskMutex());
  const bool fails = --left == 0;
  settleAll(fails ? kLost : kStored);
  if (fails && numberIn("BURIN_DIES_AT_FLUSH", 0) != 0) static_cast<void>(std::raise(SIGKILL));
  errno = EIO;
  return fails ? -1 : 0;
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name,readability-identifier-naming): the C library's names
extern "C" {

ssize_t pwrite(int file, const void* bytes, size_t count, off_t offset) {
  static auto* const real = original<decltype(pwrite)>("pwrite");
  return noted(file, offset, real(file, bytes, count, offset));
}

ssize_t write(int file, const void* bytes, size_t count) {
  static auto* const real = original<decltype(write)>("write");
  const off_t offset = ::lseek(file, 0, SEEK_CUR);
  return noted(file, offset, real(file, bytes, count));
}

int fsync(int file) {
  return isOutput(file) ? flush([&](State state) { settle(statesOf(file), state); }) : 0;
}

int syncfs(int /*file*/) noexcept {
  return flush([](State state) {
    for (const fs::directory_entry& entry : fs::directory_iterator(disk())) settle(entry.path(), state);
  });
}

int posix_fadvise(int file, off_t /*offset*/, off_t /*size*/, int advice) noexcept {
  if (advice != POSIX_FADV_DONTNEED || !isOutput(file)) return 0;
  const std::lock_guard lock(diskMutex());
  std::string bytes = contentsOf(pathOf(file));
  const std::string states = contentsOf(statesOf(file));
  for (std::size_t i = 0; i < std::min(bytes.size(), states.size()); ++i)
    bytes[i] = states[i] == kLost ? '\0' : bytes[i];
  overwrite(pathOf(file), 0, bytes);
  return 0;
}
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name,readability-identifier-naming)
