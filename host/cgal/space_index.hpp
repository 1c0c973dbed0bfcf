#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <limits>
#include <memory>
#include <span>
#include <vector>

namespace burin {

/// A box on the grid in three dimensions. Includes its faces. Starts empty.
struct SpaceBox {
  using Corner = std::array<std::int32_t, 3>;
  static constexpr std::int32_t kFar = std::numeric_limits<std::int32_t>::max();
  Corner low{kFar, kFar, kFar}, high{-kFar, -kFar, -kFar};

  static SpaceBox around(const Corner& point, std::int32_t reach = 0) { return SpaceBox{point, point}.grown(reach); }

  void add(const SpaceBox& other) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      low[axis] = std::min(low[axis], other.low[axis]);
      high[axis] = std::max(high[axis], other.high[axis]);
    }
  }
  void add(const Corner& point) { add(SpaceBox{point, point}); }
  [[nodiscard]] SpaceBox grown(std::int32_t by) const {
    return {{low[0] - by, low[1] - by, low[2] - by}, {high[0] + by, high[1] + by, high[2] + by}};
  }
  [[nodiscard]] bool holds(const SpaceBox& other) const {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (other.low[axis] < low[axis] || other.high[axis] > high[axis]) return false;
    }
    return true;
  }
};

/// Finds boxes in space. It is Boost's R-tree, kept to one translation unit.
class SpaceIndex {
 public:
  explicit SpaceIndex(std::span<const SpaceBox> boxes);
  ~SpaceIndex();

  /// Sets `places` to those of the boxes that meet `box`, rising.
  void find(const SpaceBox& box, std::vector<std::uint32_t>& places) const;

 private:
  struct Tree;
  std::unique_ptr<Tree> tree_;
};

}  // namespace burin
