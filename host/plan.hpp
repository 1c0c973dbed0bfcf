#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "host/bounds.hpp"
#include "host/findings.hpp"
#include "host/settings.hpp"
#include "host/tally.hpp"
#include "kernels/buffer.hpp"
#include "kernels/grid.hpp"

namespace burin {

// The numbers of these three are stored in plans.
enum class BlockKind : std::uint8_t { kHatch, kContour, kPolyline, kStrokes };
enum class Region : std::uint8_t { kCore, kUpskin, kDownskin, kSupport, kFutureHole, kSmall, kLarge, kThinWall, kCan };
/// Within a part, every block of one stage ends before any of the next begins, whichever lasers scan them.
enum class Stage : std::uint8_t { kPreContour, kFill, kPostContour };

constexpr std::array kRegionNames{"core",  "upskin", "downskin",  "support", "future_hole",
                                  "small", "large",  "thin_wall", "can"};
constexpr std::size_t kStageCount = 3;

inline const char* nameOf(Region region) { return kRegionNames.at(static_cast<std::size_t>(region)); }
inline bool isPairs(BlockKind kind) { return kind == BlockKind::kHatch || kind == BlockKind::kStrokes; }

/// A run of points that one laser scans in one style. It has no padding, so its bytes can be stored and hashed.
struct Block {
  std::uint32_t first = 0, count = 0;
  BlockKind kind = BlockKind::kHatch;
  std::uint8_t laser = 0;  ///< from 1; 0 until assigned
  Region region = Region::kCore;
  Stage stage = Stage::kFill;
  std::uint32_t part = 0, style = 0;
  std::int32_t islandI = 0, islandJ = 0;
  float jumpLength = 0;  ///< between the block's own marks
  double markLength = 0;
  double start = 0, duration = 0;

  [[nodiscard]] double end() const { return start + duration; }
  [[nodiscard]] std::uint32_t vectors() const { return isPairs(kind) ? count / 2 : count - 1; }
  friend bool operator==(const Block&, const Block&) = default;
};
static_assert(sizeof(Block) == 56);

struct LayerHeader {
  std::int64_t number = 0;
  double z = 0, thickness = 0, rotation = 0, scanTime = 0;
};

struct LayerPlan {
  LayerHeader header;
  PinnableBuffer<PlatePoint> points;  ///< in the order of the blocks, but see LayerSink::gathersPoints()
  std::vector<Block> blocks;          ///< by laser, then in scan order
  Bounds extent;                      ///< holds every point: the box of the lines and of the hatch areas
  Tally tally;
  Findings findings;  ///< on the plate, by row of the parts; a plan file does not hold them

  [[nodiscard]] std::span<const PlatePoint> pointsOf(const Block& block) const {
    return std::span(points).subspan(block.first, block.count);
  }

  /// Of those that the blocks use.
  [[nodiscard]] std::size_t pointCount() const {
    std::size_t count = 0;
    for (const Block& block : blocks) count += block.count;
    return count;
  }

  /// Calls `visit(from, to)` for each mark of a block.
  template <class Visit>
  void forEachMark(const Block& block, const Visit& visit) const {
    const std::uint32_t step = isPairs(block.kind) ? 2 : 1;
    for (std::uint32_t i = block.first; i + 1 < block.first + block.count; i += step) visit(points[i], points[i + 1]);
  }

  [[nodiscard]] std::span<const Block> blocksOf(std::size_t laser) const {
    return {std::ranges::lower_bound(blocks, laser, {}, &Block::laser),
            std::ranges::upper_bound(blocks, laser, {}, &Block::laser)};
  }
};

struct Style {
  std::string name;
  Beam beam;
  Material material;
  bool keepsOrder = false;  ///< its blocks are finished paths; a plan file does not hold this
};

struct PartRow {
  std::string name;
  std::string file;
};

/// What a plan holds besides its layers.
struct PlanHeader {
  Job job;
  std::vector<PartRow> parts;
  std::vector<Style> styles;
};

/// Whether a block has a mark within that many points, and names only rows, lasers and codes that there are.
bool isUsable(const Block& block, std::size_t pointCount, const PlanHeader& header);

/// What every planned layer keeps: usable blocks with finite times, by laser.
bool isWellFormed(const LayerPlan& layer, const PlanHeader& header);

/// Whether the blocks take up the points in their order.
bool isPacked(const LayerPlan& layer);

/// Both ends included.
struct LayerRange {
  int first = 1;
  int last = 999'999;

  [[nodiscard]] int count() const { return last - first + 1; }
};

inline double distanceBetween(PlatePoint a, PlatePoint b) {
  const double dx = double{b.x} - a.x;
  const double dy = double{b.y} - a.y;
  return std::sqrt(dx * dx + dy * dy);
}

}  // namespace burin
