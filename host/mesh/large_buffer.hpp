#pragma once

#include "kernels/buffer.hpp"

namespace burin {

/// A mesh's arrays are written once and read at random, so page faults and the TLB would take much of its time.
template <class T>
void reserveLarge(Buffer<T>& buffer, std::size_t size) {
  buffer.reserve(size);
  preferHugePages(buffer.data(), size * sizeof(T));
}

template <class T>
void resizeLarge(Buffer<T>& buffer, std::size_t size) {
  reserveLarge(buffer, size);
  buffer.resize(size);
}

}  // namespace burin
