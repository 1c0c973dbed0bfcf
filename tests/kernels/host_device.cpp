#include "tests/kernels/host_device.hpp"

#include <thrust/system/tbb/execution_policy.h>

#include <cstring>
#include <map>

#include "kernels/gpu/pipeline.hpp"
#include "kernels/parallel.hpp"

namespace burin::test {
namespace {

class HostDevice {
 public:
  explicit HostDevice(std::size_t memory) : free_(memory) {}

  static void activate() {}
  /// Overstated, as a GPU's is when another program takes memory later, so that batches do run out.
  static std::size_t memoryBudget() { return std::size_t{1} << 32; }

  /// Filled with noise, as device memory is.
  void* allocate(std::size_t bytes) {
    if (bytes > free_) throw kernels::gpu::OutOfDeviceMemory("out of memory");
    free_ -= bytes;
    std::vector<char> block(bytes, '\x5A');
    void* memory = block.data();
    blocks_[memory] = std::move(block);
    return memory;
  }
  void release(void* memory) {
    free_ += blocks_.at(memory).size();
    blocks_.erase(memory);
  }

  static void upload(void* to, const void* from, std::size_t bytes) { std::memcpy(to, from, bytes); }
  static void download(void* to, const void* from, std::size_t bytes) { std::memcpy(to, from, bytes); }

  /// Backwards, as no stage may rely on the order of its threads.
  template <class Stage>
  void launch(std::uint32_t count, const kernels::gpu::Arrays& arrays) {
    parallelFor(count, [&](std::size_t index) { Stage::run(arrays, count - 1 - static_cast<std::uint32_t>(index)); });
  }

  template <class Allocator>
  auto policy(Allocator& /*allocator*/) {
    return thrust::tbb::par;
  }

 private:
  std::size_t free_;
  std::map<void*, std::vector<char>> blocks_;
};

}  // namespace

std::unique_ptr<kernels::Backend> makeThrustBackend(std::size_t memory) {
  std::vector<std::unique_ptr<HostDevice>> streams;
  streams.push_back(std::make_unique<HostDevice>(memory));
  streams.push_back(std::make_unique<HostDevice>(memory));
  return std::make_unique<kernels::gpu::DeviceBackend<HostDevice>>("thrust on tbb", std::move(streams));
}

}  // namespace burin::test
