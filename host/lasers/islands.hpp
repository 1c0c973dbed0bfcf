// Which blocks are islands. An island of straight lines is one block, but a curve that the edge cuts is several
// polylines, and nothing that a plan stores tells those from other lines. A block has no start until it is scheduled,
// so until then that field says so.
#pragma once

#include "host/plan.hpp"

namespace burin {

/// `fill` tells the fills of one part apart.
inline Block asIslandOf(Block block, std::size_t fill) {
  block.start = -1 - static_cast<double>(fill);
  return block;
}

inline bool isIslandOf(const Block& block, std::size_t fill) { return block.start == -1 - static_cast<double>(fill); }

inline bool isIsland(const Block& block) { return block.kind == BlockKind::kHatch || block.start < 0; }

/// A meander has no islands.
inline void markUntiled(Block& block) { block.start = 0; }

/// Whether a laser may scan a block in several goes. An island or a stripe is one block for each laser.
inline bool mayPause(const Block& block) {
  return block.stage == Stage::kFill && block.kind != BlockKind::kContour && block.start >= 0;
}

/// Whether two blocks are pieces of one island's curve, which stay together and in order.
inline bool inOneCurve(const Block& a, const Block& b) {
  return a.kind == BlockKind::kPolyline && a.start < 0 && a.start == b.start && a.part == b.part &&
         a.islandI == b.islandI && a.islandJ == b.islandJ;
}

}  // namespace burin
