#include "io/files/descriptor.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <unistd.h>

#include <climits>
#include <system_error>
#include <vector>

#include "host/run_state.hpp"
#include "kernels/parallel.hpp"

namespace burin {
namespace {

constexpr std::size_t kBytesReadPerThread = 1 << 18;

}  // namespace

std::size_t parallelReadBytes() { return kBytesReadPerThread * std::clamp<std::size_t>(threadCount(), 2, 16); }

Descriptor::Descriptor(const fs::path& path, int flags) : name_(path.string()) {
  number_ = ::open(path.c_str(), flags | O_CLOEXEC, 0666);
  // In the place of a standard stream that was closed, the file would get what is printed.
  if (number_ >= 0 && number_ <= STDERR_FILENO)
    ::close(std::exchange(number_, ::fcntl(number_, F_DUPFD_CLOEXEC, STDERR_FILENO + 1)));
  if (number_ < 0) fail("open");
}

Descriptor Descriptor::standardOutput() {
  Descriptor output;
  output.name_ = "standard output";
  output.number_ = ::fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
  if (output.number_ < 0) output.fail("open");
  return output;
}

Descriptor::~Descriptor() {
  if (number_ >= 0) ::close(number_);
}

void Descriptor::fail(const char* doing) const {
  throw std::system_error(errno, std::generic_category(), "cannot " + std::string(doing) + " " + name_);
}

void Descriptor::close() {
  if (::close(std::exchange(number_, -1)) != 0 && errno != EINTR) fail("write");
}

struct stat Descriptor::status() const {
  struct stat status {};
  if (::fstat(number_, &status) != 0) fail("examine");
  return status;
}

bool Descriptor::hasHoles() const {
  const off_t first = ::lseek(number_, 0, SEEK_HOLE);
  return first >= 0 && first < status().st_size;
}

std::size_t Descriptor::readAt(std::uint64_t offset, std::span<char> out) const {
  std::size_t done = 0;
  while (done < out.size()) {
    const ssize_t got = ::pread(number_, out.data() + done, out.size() - done, static_cast<off_t>(offset + done));
    if (got == 0) break;
    if (got < 0 && errno != EINTR) fail("read");
    if (got > 0) done += static_cast<std::size_t>(got);
  }
  return done;
}

std::size_t Descriptor::readInParallelAt(std::uint64_t offset, std::span<char> out) const {
  const std::size_t shares = out.size() / kBytesReadPerThread;
  if (shares < 2) return readAt(offset, out);
  std::vector<std::size_t> ends(shares, out.size());
  parallelFor(shares, [&](std::size_t share) {
    const std::span<char> own = shareOf(out, share, shares);
    const auto start = static_cast<std::size_t>(own.data() - out.data());
    if (const std::size_t got = readAt(offset + start, own); got < own.size()) ends[share] = start + got;
  });
  return std::ranges::min(ends);
}

void Descriptor::readAllAt(std::uint64_t offset, std::span<char> out) const {
  if (readAt(offset, out) != out.size()) throw std::runtime_error(name_ + " shrank while it was being read");
}

void Descriptor::writeAt(std::uint64_t offset, std::string_view bytes) const {
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t put = ::pwrite(number_, bytes.data() + done, bytes.size() - done, static_cast<off_t>(offset + done));
    if (put < 0 && errno != EINTR) fail("write");
    if (put > 0) done += static_cast<std::size_t>(put);
  }
}

void Descriptor::writeAt(std::uint64_t offset, const Scattered& bytes) const {
  if (bytes.parts().size() == 1) return writeAt(offset, bytes.parts()[0]);
  std::vector<iovec> parts;
  for (const std::string_view part : bytes.parts()) parts.push_back({const_cast<char*>(part.data()), part.size()});
  for (std::span<iovec> rest = parts; !rest.empty();) {
    const ssize_t put = ::pwritev(number_, rest.data(), static_cast<int>(std::min<std::size_t>(rest.size(), IOV_MAX)),
                                  static_cast<off_t>(offset));
    if (put < 0 && errno != EINTR) fail("write");
    auto done = static_cast<std::size_t>(std::max<ssize_t>(put, 0));
    offset += done;
    for (; !rest.empty() && rest[0].iov_len <= done; rest = rest.subspan(1)) done -= rest[0].iov_len;
    if (done > 0) rest[0] = {static_cast<char*>(rest[0].iov_base) + done, rest[0].iov_len - done};
  }
}

void Descriptor::write(std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t put = ::write(number_, bytes.data(), bytes.size());
    if (put < 0 && errno != EINTR) fail("write");
    if (put > 0) bytes.remove_prefix(static_cast<std::size_t>(put));
  }
}

void Descriptor::resize(std::uint64_t size) const {
  if (::ftruncate(number_, static_cast<off_t>(size)) != 0) fail("resize");
}

void Descriptor::sync() const {
  const StageTimer timer(ProfileStage::kSafety);
  if (::fsync(number_) != 0 && errno != EINVAL) fail("flush");
}

void Descriptor::syncFileSystem() const {
  const StageTimer timer(ProfileStage::kSafety);
  if (::syncfs(number_) != 0) fail("flush the file system of");
}

void Descriptor::dropCache() const { ::posix_fadvise(number_, 0, 0, POSIX_FADV_DONTNEED); }

}  // namespace burin
