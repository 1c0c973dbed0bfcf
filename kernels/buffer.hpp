#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <memory_resource>
#include <utility>
#include <vector>

namespace burin {

/// Leaves new elements unset, so that growing an array about to be filled does not write it twice.
template <class T>
struct UnsetAllocator : std::allocator<T> {
  template <class U>
  struct rebind {  // NOLINT(readability-identifier-naming): the standard's name
    using other = UnsetAllocator<U>;
  };
  template <class U>
  void construct(U* place) noexcept {
    ::new (static_cast<void*>(place)) U;
  }
  template <class U, class... Args>
  void construct(U* place, Args&&... args) {
    ::new (static_cast<void*>(place)) U(std::forward<Args>(args)...);
  }
};

template <class T>
using Buffer = std::vector<T, UnsetAllocator<T>>;

/// Takes plain memory, or that of a resource. A copy of the array is plain again.
template <class T>
struct PinnableAllocator : UnsetAllocator<T> {
  // NOLINTBEGIN(readability-identifier-naming): the standard's names
  using is_always_equal = std::false_type;
  using propagate_on_container_swap = std::true_type;
  template <class U>
  struct rebind {
    using other = PinnableAllocator<U>;
  };
  [[nodiscard]] PinnableAllocator select_on_container_copy_construction() const { return {}; }
  // NOLINTEND(readability-identifier-naming)

  T* allocate(std::size_t count) {
    return pinned == nullptr ? std::allocator<T>::allocate(count)
                             : static_cast<T*>(pinned->allocate(count * sizeof(T)));
  }
  void deallocate(T* values, std::size_t count) {
    pinned == nullptr ? std::allocator<T>::deallocate(values, count) : pinned->deallocate(values, count * sizeof(T));
  }
  bool operator==(const PinnableAllocator& other) const { return pinned == other.pinned; }

  std::pmr::memory_resource* pinned = nullptr;
};

/// An array that can live in pinned memory, which a GPU reads and writes by itself.
template <class T>
using PinnableBuffer = std::vector<T, PinnableAllocator<T>>;

template <class T>
bool isPinned(const PinnableBuffer<T>& buffer) {
  return buffer.get_allocator().pinned != nullptr;
}

/// Empties a buffer, which stays in that memory from then on, however it grows. The resource must outlive it.
template <class T>
void clearAndPin(PinnableBuffer<T>& buffer, std::pmr::memory_resource& pinned) {
  constexpr std::size_t kLeastBytes = 1 << 16;  // pinning is slow, however little it is
  buffer.clear();
  if (buffer.get_allocator().pinned == &pinned) return;
  PinnableBuffer<T>(PinnableAllocator<T>{{}, &pinned}).swap(buffer);
  buffer.reserve(kLeastBytes / sizeof(T));
}

/// Appends with one block copy; a vector with an allocator of its own would copy element by element.
template <class T, class Allocator, class Range>
void append(std::vector<T, Allocator>& buffer, const Range& values) {
  const std::size_t before = buffer.size();
  buffer.resize(before + values.size());
  std::copy(values.begin(), values.end(), buffer.data() + before);
}

/// A layer's points are passed over several times, and on small pages each pass would miss the TLB throughout.
void preferHugePages(void* memory, std::size_t bytes);

constexpr std::size_t kCacheLine = 64;

/// Asks for the memory some bytes further on, which may lie past the end of the array. GCC takes a function that
/// only prefetches to do nothing, and drops the call unless it is inlined first.
[[gnu::always_inline]] inline void prefetchAhead(const void* place, std::size_t bytes) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr): a pointer must not leave its array
  __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<std::uintptr_t>(place) + bytes));
}

/// Sizes an empty buffer with room to spare, so that neither what is appended nor the next layer has to move it.
template <class T, class Allocator>
void resizeRoomily(std::vector<T, Allocator>& buffer, std::size_t size) {
  if (buffer.capacity() < size + size / 4) {
    buffer.reserve(2 * size);
    preferHugePages(buffer.data(), size * sizeof(T));
  }
  buffer.resize(size);
}

/// Arrays of one layer are indexed with 32 bits; the limits on input keep them that small.
template <class Container>
std::uint32_t size32(const Container& container) {
  return static_cast<std::uint32_t>(container.size());
}

}  // namespace burin
