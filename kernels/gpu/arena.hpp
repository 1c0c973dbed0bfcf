#pragma once

#include <cstddef>
#include <vector>

#include "kernels/backend.hpp"

namespace burin::kernels::gpu {

class OutOfDeviceMemory : public DeviceError {
 public:
  using DeviceError::DeviceError;
};

/// Keeps device memory from batch to batch, since allocating it stalls every stream. Also Thrust's scratch allocator.
template <class Device>
class Arena {
 public:
  using value_type = char;  // NOLINT(readability-identifier-naming): the standard's name

  explicit Arena(Device& device) : device_(device) {}
  ~Arena() { releaseAll(); }
  Arena(const Arena&) = delete;
  Arena& operator=(const Arena&) = delete;

  /// The smallest idle block that fits, or a new one. It stays taken until reset().
  void* take(std::size_t bytes) {
    Block* best = nullptr;
    for (Block& block : blocks_) {
      if (!block.taken && block.bytes >= bytes && (best == nullptr || block.bytes < best->bytes)) best = &block;
    }
    if (best == nullptr) {
      const std::size_t roomy = bytes + bytes / 4 + 256;
      best = &blocks_.emplace_back(Block{device_.allocate(roomy), roomy, false, false});
    }
    best->taken = best->used = true;
    return best->memory;
  }

  /// Starts a batch. Blocks that the last one had outgrown go back to the device.
  void reset() {
    for (const Block& block : blocks_) {
      if (!block.used) device_.release(block.memory);
    }
    std::erase_if(blocks_, [](const Block& block) { return !block.used; });
    for (Block& block : blocks_) block.taken = block.used = false;
  }

  void releaseAll() {
    for (const Block& block : blocks_) device_.release(block.memory);
    blocks_.clear();
  }

  char* allocate(std::ptrdiff_t bytes) { return static_cast<char*>(take(static_cast<std::size_t>(bytes))); }

  void deallocate(const char* memory, std::size_t /*bytes*/) {
    for (Block& block : blocks_) {
      if (block.memory == memory) block.taken = false;
    }
  }

 private:
  struct Block {
    void* memory;
    std::size_t bytes;
    bool taken, used;
  };

  Device& device_;
  std::vector<Block> blocks_;
};

}  // namespace burin::kernels::gpu
