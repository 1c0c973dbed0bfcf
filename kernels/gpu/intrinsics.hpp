// What the stages need of a GPU's instructions, with the same meaning on the host, where the tests also run them.
#pragma once

#include <atomic>
#include <bit>
#include <cstdint>
#include <cstring>

#include "kernels/grid.hpp"

#ifdef __CUDA_ARCH__
#define BURIN_UNROLL _Pragma("unroll")
#else
#define BURIN_UNROLL
#endif

namespace burin::kernels::gpu {

template <class To, class From>
BURIN_HD To bitsAs(From value) {
  static_assert(sizeof(To) == sizeof(From));
  To result;
  memcpy(&result, &value, sizeof result);
  return result;
}

BURIN_HD inline std::uint32_t bitsSetIn(std::uint32_t word) {
#ifdef __CUDA_ARCH__
  return static_cast<std::uint32_t>(__popc(word));
#else
  return static_cast<std::uint32_t>(std::popcount(word));
#endif
}

/// Of a word that is not 0.
BURIN_HD inline std::uint32_t highestBitOf(std::uint32_t word) {
#ifdef __CUDA_ARCH__
  return static_cast<std::uint32_t>(31 - __clz(static_cast<int>(word)));
#else
  return static_cast<std::uint32_t>(31 - std::countl_zero(word));
#endif
}

/// The place of the set bit that has `below` others beneath it.
BURIN_HD inline std::uint32_t placeOfBit(std::uint32_t word, std::uint32_t below) {
  std::uint32_t place = 0;
  for (std::uint32_t step = 16; step > 0; step /= 2) {
    if (bitsSetIn(word & ((1U << (place + step)) - 1)) <= below) place += step;
  }
  return place;
}

/// Returns the value before.
template <class T>
BURIN_HD T addAtomically(T& sum, T term) {
#ifdef __CUDA_ARCH__
  return atomicAdd(&sum, term);
#else
  return std::atomic_ref(sum).fetch_add(term, std::memory_order_relaxed);
#endif
}

template <class T>
BURIN_HD void raiseAtomically(T& most, T value) {
#ifdef __CUDA_ARCH__
  atomicMax(&most, value);
#else
  const std::atomic_ref shared(most);
  T seen = shared.load(std::memory_order_relaxed);
  while (seen < value && !shared.compare_exchange_weak(seen, value, std::memory_order_relaxed)) {
  }
#endif
}

/// The last of `count` rising offsets that is not above `value`. This is how a thread finds what it expands.
BURIN_HD inline std::uint32_t ownerOf(const std::uint32_t* offsets, std::uint32_t count, std::uint32_t value) {
  std::uint32_t low = 0;
  while (count > 1) {
    const std::uint32_t half = count / 2;
    if (offsets[low + half] <= value) low += half;
    count -= half;
  }
  return low;
}

}  // namespace burin::kernels::gpu
