// Messages between ranks are words of 64 bits, and runs of bytes that follow their size.
#pragma once

#include "io/files/input_file.hpp"

namespace burin {

inline std::uint64_t takeWord(std::string_view& bytes) {
  const auto number = ByteCursor::valueAt<std::uint64_t>(bytes, 0);
  bytes.remove_prefix(sizeof number);
  return number;
}

inline std::string withSize(std::string_view bytes) {
  return std::string(bytesOfValue(std::uint64_t{bytes.size()})).append(bytes);
}

inline std::string_view takeSized(std::string_view& bytes) {
  const std::uint64_t size = takeWord(bytes);
  return std::exchange(bytes, bytes.substr(size)).substr(0, size);
}

}  // namespace burin
