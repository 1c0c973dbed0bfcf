#include "host/lasers/seam_length.hpp"

#include <map>
#include <numbers>

#include "host/lasers/reach.hpp"

namespace burin {
namespace {

/// A part is about this many cells across, if that makes them of a size between these, in mm.
constexpr double kCellsAcross = 250;
constexpr double kFinestCell = 0.25;
constexpr double kCoarsestCell = 1;
constexpr double kMostCellsAcross = 2000;
constexpr int kCellsPerTile = 4;
/// A block up to this size is taken to be near all of its box.
constexpr double kLargestIsland = 10;

/// Between the first neighbouring lines of a hatch, or 0.
double spaceOf(const Block& block, const LayerPlan& layer) {
  constexpr std::size_t kMostPoints = 16;
  const auto points = layer.pointsOf(block);
  const Vec along = vecOf(points[1]) - vecOf(points[0]);
  double least = Bounds::kFar;
  for (std::size_t i = 2; block.kind == BlockKind::kHatch && i < std::min(points.size(), kMostPoints); i += 2) {
    const double step = std::abs(cross(along, vecOf(points[i]) - vecOf(points[i - 2]))) / lengthOf(along);
    if (step > 0.005) least = std::min(least, step);
  }
  return least < Bounds::kFar ? least : 0;
}

/// Between a ring and the next, a third of the way along it; or 0 if none is near.
double spaceOfRings(const Block& ring, std::span<const Block* const> blocks, const LayerPlan& layer) {
  constexpr double kWidestSpace = 2;
  const auto points = layer.pointsOf(ring).subspan(ring.vectors() / 3);
  const Vec middle = (vecOf(points[0]) + vecOf(points[1])) * 0.5;
  const Vec along = vecOf(points[1]) - vecOf(points[0]);
  double least = kWidestSpace;
  for (const Block* block : blocks) {
    layer.forEachMark(*block, [&](PlatePoint start, PlatePoint end) {
      const double from = dot(vecOf(start) - middle, along);
      const double to = dot(vecOf(end) - middle, along);
      if ((from < 0) == (to < 0)) return;
      const double away = lengthOf(vecOf(start) + (vecOf(end) - vecOf(start)) * (from / (from - to)) - middle);
      if (away > 0.005) least = std::min(least, away);
    });
  }
  return least < kWidestSpace ? least : 0;
}

/// Which laser has scanned each cell of one part. Only the tiles that two lasers come near are filled in.
class SeamRaster {
 public:
  SeamRaster(const LayerPlan& layer, std::span<const Block* const> blocks) : layer_(layer) {
    Bounds extent;
    for (const Block* block : blocks) extent.add(boxes_.emplace_back(boundsOf(layer.pointsOf(*block))));
    const Block& longest = *std::ranges::max(blocks, {}, &Block::markLength);
    const double space = isPairs(longest.kind) ? spaceOf(longest, layer) : spaceOfRings(longest, blocks, layer);
    const double size = std::max(extent.size().x, extent.size().y);
    cell_ =
        std::max({std::clamp(size / kCellsAcross, kFinestCell, kCoarsestCell), 1.5 * space, size / kMostCellsAcross});
    perCell_ = 1 / cell_;
    tile_ = cell_ * kCellsPerTile;
    // Two tiles of margin spare all tests for the raster's edge.
    origin_ = extent.low - Vec{2 * tile_, 2 * tile_};
    columns_ = static_cast<int>(extent.size().x / tile_) + 5;
    const int rows = static_cast<int>(extent.size().y / tile_) + 5;
    near_.resize(static_cast<std::size_t>(columns_) * static_cast<std::size_t>(rows));
    cells_.resize(near_.size() * kCellsPerTile * kCellsPerTile);
    for (std::size_t i = 0; i < blocks.size(); ++i) claim(*blocks[i], boxes_[i]);
    for (std::size_t i = 0; i < blocks.size(); ++i) {
      bool shared = false;
      forEachTile(boxes_[i], [&](LaserSet& lasers) { shared = shared || areSeveral(lasers); });
      if (shared) paint(*blocks[i]);
    }
  }

  /// By Crofton's formula, from how often lines in four directions pass from one laser to another.
  [[nodiscard]] double seamLength() const {
    const std::ptrdiff_t width = std::ptrdiff_t{columns_} * kCellsPerTile;
    double straight = 0;
    double slanted = 0;
    for (std::ptrdiff_t tile = 0; tile < std::ssize(near_); ++tile) {
      if (!areSeveral(near_[static_cast<std::size_t>(tile)])) continue;
      const std::uint8_t* const corner = cells_.data() + (tile / columns_ * width + tile % columns_) * kCellsPerTile;
      for (int i = 0; i < kCellsPerTile * kCellsPerTile; ++i) {
        const std::uint8_t* const cell = corner + i / kCellsPerTile * width + i % kCellsPerTile;
        if (*cell == 0) continue;
        // Looking to either side evens out a border that is ragged by one cell.
        const auto changes = [&](std::ptrdiff_t step) {
          return cell[-step] != 0 && cell[step] != 0 && cell[-step] != cell[step] ? 1 : 0;
        };
        straight += changes(1) + changes(width);
        slanted += changes(width + 1) + changes(width - 1);
      }
    }
    return std::numbers::pi / 16 * cell_ * (straight + slanted / std::numbers::sqrt2);
  }

 private:
  /// Of the cell, or of the tile, as `kCells` is 1 or kCellsPerTile.
  template <int kCells>
  [[nodiscard]] std::size_t indexOf(Vec place) const {
    const Vec at = (place - origin_) * perCell_;
    const auto row = static_cast<std::uint32_t>(at.y) / kCells;
    return std::size_t{row} * static_cast<std::size_t>(columns_ * (kCellsPerTile / kCells)) +
           static_cast<std::uint32_t>(at.x) / kCells;
  }
  [[nodiscard]] std::size_t tileAt(Vec place) const { return indexOf<kCellsPerTile>(place); }
  static bool areSeveral(LaserSet lasers) { return (lasers & (lasers - 1)) != 0; }

  template <class Visit>
  void forEachTile(const Bounds& box, const Visit& visit) {
    const std::size_t first = tileAt(box.low);
    const std::size_t across = tileAt({box.high.x, box.low.y}) - first;
    for (std::size_t row = first, last = tileAt(box.high); row <= last; row += static_cast<std::size_t>(columns_)) {
      for (std::size_t tile = row; tile <= row + across; ++tile) visit(near_[tile]);
    }
  }

  /// Visits places along a block's marks, leaving out the marks that lie within `apart` of the last. `visit` returns
  /// how far to go on.
  template <class Visit>
  void follow(const Block& block, double apart, const Visit& visit) const {
    Vec last{Bounds::kFar, 0};
    layer_.forEachMark(block, [&](PlatePoint start, PlatePoint end) {
      const Vec from = vecOf(start);
      const Vec along = vecOf(end) - from;
      const Vec moved = from + along * 0.5 - last;
      if (dot(moved, moved) < apart * apart) return;
      last = from + along * 0.5;
      const double length = lengthOf(along);
      const Vec direction = along * (1 / length);
      for (double gone = 0; gone < length;) gone += visit(from + direction * gone);
      visit(from + along);
    });
  }

  void claim(const Block& block, const Bounds& box) {
    const auto add = [&](LaserSet& lasers) { lasers |= onlyLaser(block.laser); };
    if (std::max(box.size().x, box.size().y) <= kLargestIsland) return forEachTile(box.grown(2 * cell_), add);
    follow(block, tile_ / 2, [&](Vec place) {
      forEachTile(Bounds{place, place}.grown(1.1 * tile_), add);
      return tile_;
    });
  }

  void paint(const Block& block) {
    follow(block, 0.45 * cell_, [&](Vec place) {
      if (!areSeveral(near_[tileAt(place)])) return 2 * cell_;
      cells_[indexOf<1>(place)] = block.laser;
      return 0.7 * cell_;
    });
  }

  const LayerPlan& layer_;
  std::vector<Bounds> boxes_;
  Vec origin_;
  double cell_ = 0, perCell_ = 0, tile_ = 0;
  int columns_ = 0;
  std::vector<LaserSet> near_;
  std::vector<std::uint8_t> cells_;
};

}  // namespace

double seamLengthOf(const LayerPlan& layer) {
  if (layer.blocks.empty() || layer.blocks.front().laser == layer.blocks.back().laser) return 0;
  std::vector<LaserSet> lasers;
  for (const Block& block : layer.blocks) {
    if (block.part >= lasers.size()) lasers.resize(block.part + 1);
    if (block.stage == Stage::kFill) lasers[block.part] |= onlyLaser(block.laser);
  }
  std::map<std::uint32_t, std::vector<const Block*>> shared;
  for (const Block& block : layer.blocks) {
    if (block.stage == Stage::kFill && !std::has_single_bit(lasers[block.part])) shared[block.part].push_back(&block);
  }
  double length = 0;
  for (const auto& [part, blocks] : shared) length += SeamRaster(layer, blocks).seamLength();
  constexpr double kSteps = 16;
  return std::round(length * kSteps) / kSteps;
}

}  // namespace burin
