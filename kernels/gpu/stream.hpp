// GPUs as the code that shares work among them sees them: free of CUDA's types.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "kernels/device_error.hpp"
#include "kernels/frames.hpp"
#include "kernels/task.hpp"

namespace burin::kernels::gpu {

/// The device is still sound.
class OutOfDeviceMemory : public DeviceError {
 public:
  using DeviceError::DeviceError;
};

enum class Fit : std::uint8_t {
  kRoomy,  ///< device memory is kept, with some to spare, for the next call
  kExact,  ///< each array gets an allocation of its own, of just its size
};

/// kExact in the build that runs under an interpreter of PTX, where room to spare would hide an overrun.
Fit usualFit();

/// One queue of work on one GPU, for one thread at a time. Whether a call returns or throws DeviceError, the GPU is
/// then done with the tasks.
class Stream {
 public:
  virtual ~Stream() = default;
  virtual void hatch(std::span<HatchTask* const> tasks, Fit fit) = 0;
  virtual void encodeFrames(FrameTask& task, Fit fit) = 0;
  virtual void releaseMemory() = 0;
};

struct Gpu {
  std::string name;
  std::size_t freeBytes = 0;
  std::vector<std::unique_ptr<Stream>> streams;
};

/// Throws DeviceError if the GPU is busy or broken.
using GpuOpener = std::function<Gpu()>;

/// One for each visible GPU, at least one. Throws NoGpu, or DeviceError if CUDA cannot tell.
std::vector<GpuOpener> findCudaGpus();

}  // namespace burin::kernels::gpu
