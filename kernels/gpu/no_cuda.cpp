#include "kernels/gpu/stream.hpp"

namespace burin::kernels::gpu {

Fit usualFit() { return Fit::kRoomy; }

std::vector<GpuOpener> findCudaGpus() { throw NoGpu("no GPU: this burin was built without CUDA"); }

}  // namespace burin::kernels::gpu
