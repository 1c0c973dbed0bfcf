#pragma once

#include <cstddef>

#include "kernels/gpu/stream.hpp"

namespace burin::test {

/// The GPU back end's own source, run on the host. Its two streams share that much memory, and it claims to have far
/// more, as a GPU does whose memory another program takes later.
kernels::gpu::Gpu makeHostGpu(std::size_t memory = std::size_t{1} << 32);

}  // namespace burin::test
