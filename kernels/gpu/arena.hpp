#pragma once

#include <cstddef>
#include <vector>

#include "kernels/gpu/stream.hpp"

namespace burin::kernels::gpu {

/// Keeps device memory from call to call, since allocating it stalls every stream. Also Thrust's scratch allocator.
template <class Device>
class Arena {
 public:
  using value_type = char;  // NOLINT(readability-identifier-naming): the standard's name

  explicit Arena(Device& device) : device_(device) {}
  ~Arena() { releaseAll(); }
  Arena(const Arena&) = delete;
  Arena& operator=(const Arena&) = delete;

  /// Starts a call, when the device is idle. Blocks that have lain unused for some calls go back to it.
  void reset(Fit fit) {
    fit_ = fit;
    const auto isStale = [&](const Block& block) { return fit == Fit::kExact || block.idleCalls >= kMostIdleCalls; };
    for (const Block& block : blocks_) {
      if (isStale(block)) device_.release(block.memory);
    }
    std::erase_if(blocks_, isStale);
    for (Block& block : blocks_) ++block.idleCalls;
  }

  /// The smallest idle block that fits, or a new one. It stays taken until reset(). Null for no elements.
  template <class T>
  T* take(std::size_t count) {
    const std::size_t bytes = count * sizeof(T);
    if (bytes == 0) return nullptr;
    Block* best = nullptr;
    for (Block& block : blocks_) {
      if (block.idleCalls > 0 && block.bytes >= bytes && (best == nullptr || block.bytes < best->bytes)) best = &block;
    }
    if (best == nullptr) {
      const std::size_t size = fit_ == Fit::kExact ? bytes : bytes + bytes / 4 + 256;
      blocks_.reserve(blocks_.size() + 1);
      best = &blocks_.emplace_back(Block{device_.allocate(size), size, 0});
    }
    best->idleCalls = 0;
    return static_cast<T*>(best->memory);
  }

  template <class T>
  T* takeZeros(std::size_t count) {
    T* const values = take<T>(count);
    if (count > 0) device_.clear(values, count * sizeof(T));
    return values;
  }

  /// The values must stay as they are until the device has been waited for.
  template <class T>
  T* upload(const PinnableBuffer<T>& values) {
    T* const copy = take<T>(values.size());
    if (!values.empty()) device_.upload(copy, values.data(), values.size() * sizeof(T));
    return copy;
  }

  void releaseAll() {
    for (const Block& block : blocks_) device_.release(block.memory);
    blocks_.clear();
  }

  char* allocate(std::ptrdiff_t bytes) { return take<char>(static_cast<std::size_t>(bytes)); }
  void deallocate(const char* /*memory*/, std::size_t /*bytes*/) {}

 private:
  static constexpr int kMostIdleCalls = 8;

  struct Block {
    void* memory;
    std::size_t bytes;
    int idleCalls;  ///< 0 while it is taken
  };

  Device& device_;
  Fit fit_ = Fit::kRoomy;
  std::vector<Block> blocks_;
};

}  // namespace burin::kernels::gpu
