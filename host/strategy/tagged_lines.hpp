#pragma once

#include <vector>

#include "host/area.hpp"
#include "host/plan.hpp"

namespace burin {

/// Paths on the grid, each to become a block.
struct TaggedLines {
  Paths paths;
  std::vector<Block> blocks;  ///< with all but the place, the part and the times

  void endLine(const Block& block) {
    paths.endPath();
    blocks.push_back(block);
  }
  void add(Path line, const Block& block) {
    append(paths.points, line);
    endLine(block);
  }
  void add(const TaggedLines& other) {
    paths.add(other.paths.view());
    blocks.insert(blocks.end(), other.blocks.begin(), other.blocks.end());
  }
  void clear() {
    paths.clear();
    blocks.clear();
  }
};

inline Block blockFor(BlockKind kind, Region region, Stage stage, std::uint32_t style) {
  Block block;
  block.kind = kind;
  block.region = region;
  block.stage = stage;
  block.style = style;
  return block;
}

}  // namespace burin
