// All that touches the CUDA runtime.
#include <cuda_runtime.h>
#include <thrust/execution_policy.h>
#include <thrust/iterator/counting_iterator.h>
#include <thrust/iterator/transform_iterator.h>
#include <thrust/scan.h>
#include <thrust/system_error.h>
#include <unistd.h>

#include <cub/device/device_radix_sort.cuh>
#include <mutex>
#include <set>
#include <string>

#include "kernels/gpu/device_stream.hpp"

namespace burin::kernels::gpu {

constexpr unsigned kBlockThreads = 128;

template <class Stage, class Arrays>
__global__ void __launch_bounds__(kBlockThreads, 1)
    stageKernel(std::uint32_t count, const __grid_constant__ Arrays arrays) {
  const std::uint32_t index = blockIdx.x * kBlockThreads + threadIdx.x;
  if (index < count) Stage::run(arrays, index);
}

struct SaturatingSum {
  __host__ __device__ std::uint32_t operator()(std::uint32_t a, std::uint32_t b) const {
    return a + b < a ? 0xFFFFFFFF : a + b;
  }
};

/// The counts, and then a 0 in the place of their sum, which nothing has written yet.
struct CountOrZero {
  const std::uint32_t* counts;
  std::uint32_t count;

  __host__ __device__ std::uint32_t operator()(std::uint32_t index) const { return index < count ? counts[index] : 0; }
};

namespace {

/// While one's points cross the bus, the other's kernels run.
constexpr int kStreamsPerGpu = 2;

/// For a call whose failure is no loss, or is reported in another way. The next launch must not find it again.
void forget(cudaError_t status) {
  if (status != cudaSuccess) static_cast<void>(cudaGetLastError());
}

void check(cudaError_t status, const char* doing) {
  if (status == cudaSuccess) return;
  forget(status);
  const std::string message = std::string(doing) + ": " + cudaGetErrorString(status);
  if (status == cudaErrorMemoryAllocation) throw OutOfDeviceMemory(message);
  throw DeviceError(message);
}

struct Release {
  void operator()(cudaEvent_t event) const { forget(cudaEventDestroy(event)); }
  void operator()(cudaStream_t stream) const { forget(cudaStreamDestroy(stream)); }
};

/// Ordinary memory, made known to all GPUs. So it outlives one that fails; and if it cannot be pinned, copies are only
/// slower.
class PinnedMemory final : public std::pmr::memory_resource {
 public:
  /// The calling thread has selected this GPU.
  void noteSelected(int number) {
    lastSelected_ = number;
    hasSelected() = true;
  }

 private:
  static bool& hasSelected() {
    thread_local bool has = false;
    return has;
  }
  /// A thread that has selected no GPU would open the first, which may be another rank's.
  void selectAny() {
    if (!std::exchange(hasSelected(), true)) forget(cudaSetDevice(lastSelected_));
  }

  static std::size_t pageSize() { return static_cast<std::size_t>(::sysconf(_SC_PAGESIZE)); }
  /// No page may be pinned twice.
  static std::size_t inWholePages(std::size_t bytes) { return (bytes + pageSize() - 1) / pageSize() * pageSize(); }

  void* do_allocate(std::size_t bytes, std::size_t /*alignment*/) override {
    void* const memory = ::operator new (inWholePages(bytes), std::align_val_t{pageSize()});
    preferHugePages(memory, bytes);
    selectAny();
    const cudaError_t status = cudaHostRegister(memory, inWholePages(bytes), cudaHostRegisterPortable);
    forget(status);
    const std::lock_guard lock(mutex_);
    if (status != cudaSuccess) unpinned_.insert(memory);
    return memory;
  }
  void do_deallocate(void* memory, std::size_t /*bytes*/, std::size_t /*alignment*/) override {
    // If it stayed pinned, a later buffer at this address would have its copies go to the old pages.
    if (unpin(memory)) ::operator delete (memory, std::align_val_t{pageSize()});
  }
  bool unpin(void* memory) {
    if (const std::lock_guard lock(mutex_); unpinned_.erase(memory) > 0) return true;
    selectAny();
    const cudaError_t status = cudaHostUnregister(memory);
    forget(status);
    return status == cudaSuccess;
  }
  bool do_is_equal(const memory_resource& other) const noexcept override { return this == &other; }

  std::atomic<int> lastSelected_ = 0;
  std::mutex mutex_;
  std::set<void*> unpinned_;
};

class CudaDevice {
 public:
  explicit CudaDevice(int number) : number_(number) {
    activate();
    cudaStream_t stream = nullptr;
    check(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking), "creating a stream");
    stream_.reset(stream);
    // The thread sleeps while it waits for this, and leaves its core to others.
    cudaEvent_t event = nullptr;
    check(cudaEventCreateWithFlags(&event, cudaEventDisableTiming | cudaEventBlockingSync), "creating an event");
    done_.reset(event);
  }

  void activate() const {
    check(cudaSetDevice(number_), "selecting it");
    pinned().noteSelected(number_);
  }

  static void* allocate(std::size_t bytes) {
    void* memory = nullptr;
    check(cudaMalloc(&memory, bytes), "allocating its memory");
    return memory;
  }
  static void release(void* memory) { forget(cudaFree(memory)); }

  static PinnedMemory& pinned() {
    static auto* const kMemory = new PinnedMemory;  // buffers may outlive any static
    return *kMemory;
  }

  void upload(void* to, const void* from, std::size_t bytes) {
    check(cudaMemcpyAsync(to, from, bytes, cudaMemcpyHostToDevice, stream_.get()), "copying to it");
  }
  void download(void* to, const void* from, std::size_t bytes) {
    check(cudaMemcpyAsync(to, from, bytes, cudaMemcpyDeviceToHost, stream_.get()), "copying from it");
  }
  void clear(void* memory, std::size_t bytes) {
    check(cudaMemsetAsync(memory, 0, bytes, stream_.get()), "clearing its memory");
  }

  template <class Stage, class Arrays>
  void launch(std::uint32_t count, const Arrays& arrays) {
    stageKernel<Stage><<<(count - 1) / kBlockThreads + 1, kBlockThreads, 0, stream_.get()>>>(count, arrays);
    check(cudaGetLastError(), "launching a kernel");
  }

  void scan(std::uint32_t* counts, std::uint32_t count, Arena<CudaDevice>& arena) {
    const auto terms =
        thrust::make_transform_iterator(thrust::counting_iterator<std::uint32_t>(0), CountOrZero{counts, count});
    try {
      thrust::exclusive_scan(thrust::cuda::par_nosync(arena).on(stream_.get()), terms, terms + count + 1, counts, 0U,
                             SaturatingSum());
    } catch (const thrust::system_error& error) {
      check(static_cast<cudaError_t>(error.code().value()), "scanning");
      throw DeviceError(error.what());
    }
  }

  void sort(std::uint32_t*& keys, std::uint32_t*& values, std::uint32_t count, int bits, Arena<CudaDevice>& arena) {
    cub::DoubleBuffer<std::uint32_t> bothKeys(keys, arena.take<std::uint32_t>(count));
    cub::DoubleBuffer<std::uint32_t> bothValues(values, arena.take<std::uint32_t>(count));
    std::size_t bytes = 0;
    const auto sortIn = [&](void* scratch) {
      check(cub::DeviceRadixSort::SortPairs(scratch, bytes, bothKeys, bothValues, count, 0, bits, stream_.get()),
            "sorting");
    };
    sortIn(nullptr);  // only asks for the size
    sortIn(arena.take<char>(bytes));
    keys = bothKeys.Current();
    values = bothValues.Current();
  }

  void wait() {
    check(cudaEventRecord(done_.get(), stream_.get()), "waiting for it");
    check(cudaEventSynchronize(done_.get()), "waiting for it");
  }

 private:
  int number_;
  std::unique_ptr<CUstream_st, Release> stream_;
  std::unique_ptr<CUevent_st, Release> done_;
};

Gpu openGpu(int number) {
  cudaDeviceProp properties{};
  check(cudaGetDeviceProperties(&properties, number), "asking for its name");
  Gpu gpu{properties.name, 0, {}};
  for (int stream = 0; stream < kStreamsPerGpu; ++stream)
    gpu.streams.push_back(std::make_unique<DeviceStream<CudaDevice>>(number));
  std::size_t total = 0;
  check(cudaMemGetInfo(&gpu.freeBytes, &total), "asking for its free memory");
  return gpu;
}

}  // namespace

Fit usualFit() { return BURIN_EXACT_ALLOCATIONS ? Fit::kExact : Fit::kRoomy; }

std::vector<GpuOpener> findCudaGpus() {
  int driver = 0;
  if (cudaDriverGetVersion(&driver) != cudaSuccess || driver == 0) throw NoGpu("no GPU: no NVIDIA driver is installed");
  int count = 0;
  const cudaError_t status = cudaGetDeviceCount(&count);
  forget(status);
  if (status == cudaErrorNoDevice || (status == cudaSuccess && count == 0)) throw NoGpu("no GPU: CUDA sees none");
  check(status, "no usable GPU");
  std::vector<GpuOpener> gpus;
  for (int number = 0; number < count; ++number) gpus.emplace_back([number] { return openGpu(number); });
  return gpus;
}

}  // namespace burin::kernels::gpu
