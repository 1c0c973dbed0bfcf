#pragma once

#include <sys/stat.h>

#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "io/files/scattered.hpp"

namespace burin {

namespace fs = std::filesystem;

template <class T>
std::string_view bytesOf(std::span<const T> values) {
  return {reinterpret_cast<const char*>(values.data()), values.size_bytes()};
}

template <class T>
std::string_view bytesOfValue(const T& value) {
  return bytesOf(std::span(&value, 1));
}

/// How much to read at once, so that every thread has a share, which stays in its cache.
std::size_t parallelReadBytes();

/// An open file. Every failure throws std::system_error with its name.
class Descriptor {
 public:
  Descriptor() = default;
  Descriptor(const fs::path& path, int flags);
  static Descriptor standardOutput();
  ~Descriptor();
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)), name_(std::move(other.name_)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    std::swap(name_, other.name_);
    return *this;
  }

  [[nodiscard]] int number() const { return number_; }
  [[nodiscard]] struct stat status() const;
  [[nodiscard]] std::uint64_t size() const { return static_cast<std::uint64_t>(status().st_size); }
  /// It moves the position for write().
  [[nodiscard]] bool hasHoles() const;
  /// Returns less than was asked for only at the end of the file.
  std::size_t readAt(std::uint64_t offset, std::span<char> out) const;  // NOLINT(modernize-use-nodiscard)
  /// The same, and on all threads if it is long: copying out of the system's cache is slower than most uses of the
  /// bytes.
  std::size_t readInParallelAt(std::uint64_t offset, std::span<char> out) const;  // NOLINT(modernize-use-nodiscard)
  void readAllAt(std::uint64_t offset, std::span<char> out) const;
  void writeAt(std::uint64_t offset, std::string_view bytes) const;
  void writeAt(std::uint64_t offset, const Scattered& bytes) const;
  void write(std::string_view bytes) const;
  void resize(std::uint64_t size) const;
  /// Returns once the contents would survive a power cut.
  void sync() const;
  /// The same for every file of its file system. It reports what has failed there since this one was opened.
  void syncFileSystem() const;
  /// Makes reads show what the disk holds, or is still to get. Linux keeps pages that it failed to write, as if it had.
  void dropCache() const;
  /// Unlike the destructor, reports a write that a network file system had put off, and that has failed.
  void close();

 private:
  [[noreturn]] void fail(const char* doing) const;

  int number_ = -1;
  std::string name_;
};

}  // namespace burin
