#pragma once

#include "host/parts/build.hpp"

namespace burin {

/// The move that takes the middle of the box round the layers of a file's members, and of its whole array, to `centre`.
/// It reads every layer.
Vec centringShift(std::span<const BuildEntry> entries, const Pair& centre);

}  // namespace burin
