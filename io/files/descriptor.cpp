#include "io/files/descriptor.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <system_error>

#include "host/profile.hpp"

namespace burin {

Descriptor::Descriptor(const fs::path& path, int flags) : name_(path.string()) {
  number_ = ::open(path.c_str(), flags | O_CLOEXEC, 0666);
  if (number_ < 0) fail("open");
}

Descriptor Descriptor::standardOutput() {
  Descriptor output;
  output.name_ = "standard output";
  output.number_ = ::dup(STDOUT_FILENO);
  if (output.number_ < 0) output.fail("open");
  return output;
}

Descriptor::~Descriptor() {
  if (number_ >= 0) ::close(number_);
}

void Descriptor::fail(const char* doing) const {
  throw std::system_error(errno, std::generic_category(), "cannot " + std::string(doing) + " " + name_);
}

std::uint64_t Descriptor::size() const {
  struct stat status {};
  if (::fstat(number_, &status) != 0) fail("examine");
  return static_cast<std::uint64_t>(status.st_size);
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

void Descriptor::writeAt(std::uint64_t offset, std::string_view bytes) const {
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t put = ::pwrite(number_, bytes.data() + done, bytes.size() - done, static_cast<off_t>(offset + done));
    if (put < 0 && errno != EINTR) fail("write");
    if (put > 0) done += static_cast<std::size_t>(put);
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

}  // namespace burin
