#pragma once

#include "kernels/gpu/pool.hpp"

namespace burin::kernels::gpu {

/// What a choice of back end is made from. The defaults are those of a real run.
struct Candidates {
  PoolOptions options{};
  std::function<std::vector<GpuOpener>()> findGpus = findCudaGpus;
  std::function<std::unique_ptr<Backend>()> makeCpu = makeCpuBackend;
  std::function<double()> now = steadySeconds;

  static double steadySeconds();
};

/// Starts on the CPU. If the run is expected to last long enough to repay it, a thread of its own opens the GPUs and
/// times them on a copy of some of the work. They get the work of that kind, hatching or frames, only for as long as
/// they are quicker, and the CPU takes what comes while all streams are busy. `note` hears of GPUs that fail.
std::shared_ptr<Backend> makeAutoBackend(Candidates candidates, Notify note);

/// Whether a run has ended while its GPUs were still being tried. A normal exit of the process waits for that.
bool hasAbandonedTrials();

/// Throws DeviceError if the choice is kCuda and no GPU can be used. `warn` hears of any that fail in that case.
std::shared_ptr<Backend> chooseBackend(BackendChoice choice, Candidates candidates, Notify note, Notify warn);

}  // namespace burin::kernels::gpu
