#pragma once

#include "kernels/gpu/measure_stage.hpp"

namespace burin::kernels::gpu {

/// What comes back from the device beside the points.
struct Delivery {
  PinnableBuffer<TaskStart> starts;  ///< of each task, and one more
  PinnableBuffer<RunRecord> runs;
  PinnableBuffer<RunTimes> times;  ///< of each run, or none

  /// Gives the tasks their runs and measures. Throws DeviceError if those do not fit the points.
  void deliver(std::span<HatchTask* const> tasks) const;

 private:
  void deliverTo(HatchTask& task, TaskStart start, TaskStart end) const;
};

}  // namespace burin::kernels::gpu
