#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <utility>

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
  [[nodiscard]] std::uint64_t size() const;
  /// Returns less than was asked for only at the end of the file.
  std::size_t readAt(std::uint64_t offset, std::span<char> out) const;  // NOLINT(modernize-use-nodiscard)
  void writeAt(std::uint64_t offset, std::string_view bytes) const;
  void write(std::string_view bytes) const;
  void resize(std::uint64_t size) const;
  /// Returns once the contents would survive a power cut.
  void sync() const;

 private:
  [[noreturn]] void fail(const char* doing) const;

  int number_ = -1;
  std::string name_;
};

}  // namespace burin
