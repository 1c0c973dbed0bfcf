#pragma once

#include <cstdint>

namespace burin::xy2 {

/// The 20 bits of a position as they are sent: header 001 and even parity for 16 bits, header 1 and odd for 18.
inline std::uint32_t wordOf(std::uint32_t code, int bits) {
  const std::uint32_t word = (bits == 16 ? 0x20000U : 0x80000U) | code << 1;
  std::uint32_t parity = word ^ word >> 16;
  for (const int shift : {8, 4, 2, 1}) parity ^= parity >> shift;
  return word | ((parity ^ (bits == 16 ? 0U : 1U)) & 1U);
}

}  // namespace burin::xy2
