#pragma once

#include "kernels/frames.hpp"

namespace burin::kernels {

/// Fills in the task's output.
void encodeFramesOnCpu(FrameTask& task);

}  // namespace burin::kernels
