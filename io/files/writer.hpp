#pragma once

#include <fmt/format.h>

#include <cstring>
#include <functional>
#include <string_view>

#include "io/files/descriptor.hpp"
#include "kernels/buffer.hpp"

namespace burin {

/// Collects output in a buffer small enough to stay in the cache, and passes it on when that is full.
class Writer {
 public:
  static constexpr std::size_t kCapacity = 1 << 18;

  explicit Writer(std::function<void(std::string_view)> consume) : consume_(std::move(consume)), buffer_(kCapacity) {}

  /// Room for up to kCapacity bytes. Say with advanceTo() where what was written ends.
  char* room(std::size_t bytes) {
    if (used_ + bytes > kCapacity) flush();
    return buffer_.data() + used_;
  }
  void advanceTo(const char* end) { used_ = static_cast<std::size_t>(end - buffer_.data()); }

  void put(std::string_view bytes) {
    for (; !bytes.empty(); bytes.remove_prefix(std::min(bytes.size(), kCapacity))) {
      advanceTo(putText(room(std::min(bytes.size(), kCapacity)), bytes.substr(0, kCapacity)));
    }
  }
  /// put() without the copy, for bytes that would fill much of the buffer.
  void passOn(std::string_view bytes) {
    flush();
    consume_(bytes);
    passed_ += bytes.size();
  }
  template <class T>
  void putValue(const T& value) {
    put(bytesOfValue(value));
  }
  template <class... Args>
  void print(fmt::format_string<Args...> format, Args&&... args) {
    put(fmt::format(format, std::forward<Args>(args)...));
  }
  void putDecimal(double value) { advanceTo(putDecimal(room(kDecimalBytes), value)); }
  /// Copies a whole file.
  void putFile(const fs::path& path);

  /// Must be called at the end.
  void flush() {
    if (used_ > 0) consume_({buffer_.data(), used_});
    passed_ += std::exchange(used_, 0);
  }
  [[nodiscard]] std::uint64_t position() const { return passed_ + used_; }

  static char* putText(char* out, std::string_view text) {
    std::memcpy(out, text.data(), text.size());
    return out + text.size();
  }

  /// Four decimals, no exponent and no negative zero, for values under a million. Touches at most kDecimalBytes.
  static char* putDecimal(char* out, double value);
  static constexpr std::size_t kDecimalBytes = 16;

 private:
  std::function<void(std::string_view)> consume_;
  Buffer<char> buffer_;
  std::size_t used_ = 0;
  std::uint64_t passed_ = 0;
};

/// With at most six decimals, and never an exponent.
std::string plainDecimal(double value);

}  // namespace burin
