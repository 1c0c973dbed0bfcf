// Parts of a block, cut between its vectors. They refer to the block's own points.
#pragma once

#include "host/plan.hpp"

namespace burin {

/// The vectors from `first` up to `end`. It is not measured.
inline Block portionOf(Block block, std::uint32_t first, std::uint32_t end) {
  block.first += isPairs(block.kind) ? 2 * first : first;
  block.count = isPairs(block.kind) ? 2 * (end - first) : end - first + 1;
  return block;
}

inline void extend(Block& portion, const Block& next) { portion.count = next.first + next.count - portion.first; }

}  // namespace burin
