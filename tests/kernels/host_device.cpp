#include "tests/kernels/host_device.hpp"

#include <cstring>
#include <map>
#include <numeric>

#include "kernels/gpu/device_stream.hpp"

namespace burin::test {
namespace {

class HostDevice {
 public:
  explicit HostDevice(std::shared_ptr<std::atomic<std::int64_t>> freeBytes) : free_(std::move(freeBytes)) {}

  static void activate() {}
  static std::pmr::memory_resource& pinned() { return *std::pmr::new_delete_resource(); }

  /// Filled with noise, as device memory is.
  void* allocate(std::size_t bytes) {
    if ((*free_ -= static_cast<std::int64_t>(bytes)) < 0) {
      *free_ += static_cast<std::int64_t>(bytes);
      throw kernels::gpu::OutOfDeviceMemory("out of memory");
    }
    std::vector<char> block(bytes, '\x5A');
    void* memory = block.data();
    blocks_[memory] = std::move(block);
    return memory;
  }
  void release(void* memory) {
    *free_ += static_cast<std::int64_t>(blocks_.at(memory).size());
    blocks_.erase(memory);
  }

  static void upload(void* to, const void* from, std::size_t bytes) { std::memcpy(to, from, bytes); }
  static void download(void* to, const void* from, std::size_t bytes) { std::memcpy(to, from, bytes); }
  static void clear(void* memory, std::size_t bytes) { std::memset(memory, 0, bytes); }
  static void wait() {}

  /// Backwards, as no stage may rely on the order of its threads.
  template <class Stage, class Arrays>
  static void launch(std::uint32_t count, const Arrays& arrays) {
    while (count > 0) Stage::run(arrays, --count);
  }

  static void scan(std::uint32_t* counts, std::uint32_t count, kernels::gpu::Arena<HostDevice>& /*arena*/) {
    counts[count] = 0;
    std::exclusive_scan(counts, counts + count + 1, counts, 0U);
  }

  static void sort(std::uint32_t*& keys, std::uint32_t*& values, std::uint32_t count, int bits,
                   kernels::gpu::Arena<HostDevice>& /*arena*/) {
    std::multimap<std::uint32_t, std::pair<std::uint32_t, std::uint32_t>> sorted;
    for (std::uint32_t i = 0; i < count; ++i) sorted.insert({keys[i] & ((1U << bits) - 1), {keys[i], values[i]}});
    std::uint32_t next = 0;
    for (const auto& [lowBits, pair] : sorted) {
      keys[next] = pair.first;
      values[next++] = pair.second;
    }
  }

 private:
  std::shared_ptr<std::atomic<std::int64_t>> free_;
  std::map<void*, std::vector<char>> blocks_;
};

}  // namespace

kernels::gpu::Gpu makeHostGpu(std::size_t memory) {
  const auto freeBytes = std::make_shared<std::atomic<std::int64_t>>(memory);
  kernels::gpu::Gpu gpu{"host", std::size_t{1} << 34, {}};
  for (int stream = 0; stream < 2; ++stream)
    gpu.streams.push_back(std::make_unique<kernels::gpu::DeviceStream<HostDevice>>(freeBytes));
  return gpu;
}

}  // namespace burin::test
