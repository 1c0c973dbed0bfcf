#pragma once

#include <cstddef>
#include <memory>

#include "kernels/backend.hpp"

namespace burin::test {

/// The GPU back end's own source, on Thrust's TBB system, with this much memory for each of its two streams.
std::unique_ptr<kernels::Backend> makeThrustBackend(std::size_t memory = std::size_t{1} << 32);

}  // namespace burin::test
