// All that touches the CUDA runtime. The geometry is in stages.hpp and its order in pipeline.hpp.
#include <cuda_runtime.h>
#include <thrust/execution_policy.h>
#include <thrust/system_error.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstring>
#include <string>

#include "kernels/gpu/pipeline.hpp"

namespace burin::kernels {
namespace gpu {

constexpr unsigned kBlockThreads = 128;

template <class Stage>
__global__ void __launch_bounds__(kBlockThreads, 1) stageKernel(std::uint32_t count, Arrays arrays) {
  const std::uint32_t index = blockIdx.x * kBlockThreads + threadIdx.x;
  if (index < count) Stage::run(arrays, index);
}

namespace {

constexpr int kStreamsPerGpu = 2;
constexpr std::size_t kStagingBytes = std::size_t{4} << 20;

void check(cudaError_t status, const char* doing) {
  if (status == cudaSuccess) return;
  static_cast<void>(cudaGetLastError());  // reported here, so the next launch must not find it again
  const std::string message = std::string(doing) + ": " + cudaGetErrorString(status);
  if (status == cudaErrorMemoryAllocation) throw OutOfDeviceMemory(message);
  throw DeviceError(message);
}

/// Clean-up cannot throw, and the results are already out.
void warnOnFailure(cudaError_t status) {
  if (status != cudaSuccess) std::fprintf(stderr, "warning: releasing GPU resources: %s\n", cudaGetErrorString(status));
}

struct Release {
  void operator()(void* pinned) const { warnOnFailure(cudaFreeHost(pinned)); }
  void operator()(cudaEvent_t event) const { warnOnFailure(cudaEventDestroy(event)); }
  void operator()(cudaStream_t stream) const { warnOnFailure(cudaStreamDestroy(stream)); }
};

template <class T>
using Owned = std::unique_ptr<T, Release>;

/// Pinned memory through which copies pass, and the event that says when the last of them is over.
struct Staging {
  Owned<void> memory;
  Owned<CUevent_st> copied;

  void wait() const { check(cudaEventSynchronize(copied.get()), "waiting for the GPU"); }
};

class CudaDevice {
 public:
  explicit CudaDevice(int number) : number_(number) {
    activate();
    cudaStream_t stream = nullptr;
    check(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking), "creating a stream");
    stream_.reset(stream);
    for (Staging& staging : staging_) {
      void* memory = nullptr;
      check(cudaMallocHost(&memory, kStagingBytes), "allocating pinned memory");
      staging.memory.reset(memory);
      cudaEvent_t event = nullptr;
      check(cudaEventCreateWithFlags(&event, cudaEventDisableTiming), "creating an event");
      staging.copied.reset(event);
    }
  }

  void activate() const { check(cudaSetDevice(number_), "selecting a GPU"); }

  std::size_t memoryBudget() const {
    activate();
    std::size_t available = 0;
    std::size_t total = 0;
    check(cudaMemGetInfo(&available, &total), "asking for free GPU memory");
    return available / kStreamsPerGpu;
  }

  static void* allocate(std::size_t bytes) {
    void* memory = nullptr;
    check(cudaMalloc(&memory, bytes), "allocating GPU memory");
    return memory;
  }

  static void release(void* memory) { warnOnFailure(cudaFree(memory)); }

  void upload(void* to, const void* from, std::size_t bytes) {
    for (std::size_t done = 0; done < bytes; done += kStagingBytes) {
      const std::size_t size = std::min(kStagingBytes, bytes - done);
      const Staging& staging = nextStaging();
      staging.wait();
      std::memcpy(staging.memory.get(), static_cast<const char*>(from) + done, size);
      copy(static_cast<char*>(to) + done, staging.memory.get(), size, cudaMemcpyHostToDevice, staging);
    }
  }

  /// While one staging buffer crosses the bus, the other is emptied.
  void download(void* to, const void* from, std::size_t bytes) {
    const auto request = [&](std::size_t offset) -> const Staging* {
      if (offset >= bytes) return nullptr;
      const Staging& staging = nextStaging();
      copy(staging.memory.get(), static_cast<const char*>(from) + offset, std::min(kStagingBytes, bytes - offset),
           cudaMemcpyDeviceToHost, staging);
      return &staging;
    };
    const Staging* arriving = request(0);
    for (std::size_t done = 0; arriving != nullptr; done += kStagingBytes) {
      const Staging* following = request(done + kStagingBytes);
      arriving->wait();
      std::memcpy(static_cast<char*>(to) + done, arriving->memory.get(), std::min(kStagingBytes, bytes - done));
      arriving = following;
    }
  }

  template <class Stage>
  void launch(std::uint32_t count, const Arrays& arrays) {
    stageKernel<Stage><<<(count + kBlockThreads - 1) / kBlockThreads, kBlockThreads, 0, stream_.get()>>>(count, arrays);
    check(cudaGetLastError(), "launching a kernel");
  }

  template <class Allocator>
  auto policy(Allocator& allocator) {
    return thrust::cuda::par_nosync(allocator).on(stream_.get());
  }

 private:
  const Staging& nextStaging() {
    turn_ = 1 - turn_;
    return staging_[turn_];
  }

  void copy(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind, const Staging& staging) {
    check(cudaMemcpyAsync(to, from, bytes, kind, stream_.get()), "copying to or from the GPU");
    check(cudaEventRecord(staging.copied.get(), stream_.get()), "recording an event");
  }

  int number_;
  Owned<CUstream_st> stream_;
  std::array<Staging, 2> staging_;
  std::size_t turn_ = 0;
};

/// Thrust reports CUDA's errors in its own type.
class CudaBackend final : public Backend {
 public:
  CudaBackend(std::string name, std::vector<std::unique_ptr<CudaDevice>> streams)
      : backend_(std::move(name), std::move(streams)) {}

  void hatch(std::span<HatchTask* const> tasks) override {
    try {
      backend_.hatch(tasks);
    } catch (const thrust::system_error& error) {
      throw DeviceError(error.what());
    }
  }
  std::string name() const override { return backend_.name(); }
  std::size_t preferredBatchBytes() const override { return backend_.preferredBatchBytes(); }

 private:
  DeviceBackend<CudaDevice> backend_;
};

}  // namespace
}  // namespace gpu

std::unique_ptr<Backend> makeCudaBackend(std::optional<int> localRank) {
  int driver = 0;
  gpu::check(cudaDriverGetVersion(&driver), "no usable GPU");
  if (driver == 0) throw DeviceError("no GPU: no NVIDIA driver is installed");
  int count = 0;
  gpu::check(cudaGetDeviceCount(&count), "no usable GPU");
  const int first = localRank.value_or(0) % count;
  if (localRank) count = 1;
  std::string names;
  for (int number = first; number < first + count; ++number) {
    cudaDeviceProp properties{};
    gpu::check(cudaGetDeviceProperties(&properties, number), "asking for a GPU's name");
    names += (number == first ? "" : ", ") + std::string(properties.name);
  }
  std::vector<std::unique_ptr<gpu::CudaDevice>> streams;
  for (int stream = 0; stream < count * gpu::kStreamsPerGpu; ++stream) {
    streams.push_back(std::make_unique<gpu::CudaDevice>(first + stream % count));
  }
  return std::make_unique<gpu::CudaBackend>("cuda (" + names + ")", std::move(streams));
}

}  // namespace burin::kernels
