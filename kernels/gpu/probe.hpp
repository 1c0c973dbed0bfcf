// Holding a GPU's results against the CPU's.
#pragma once

#include "kernels/gpu/stream.hpp"

namespace burin::kernels::gpu {

/// Whether a task's output is, bit for bit, what the CPU makes of its input.
bool isRight(const HatchTask& task);
bool isRight(const FrameTask& task);

/// Has every kernel do a little of each kind of its work. Throws DeviceError unless all is right.
void probe(Stream& stream, Fit fit);

}  // namespace burin::kernels::gpu
