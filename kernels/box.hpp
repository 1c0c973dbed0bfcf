#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <span>

#include "kernels/grid.hpp"

namespace burin {

/// Includes its edges. Starts empty.
struct Box {
  std::int32_t minX = std::numeric_limits<std::int32_t>::max(), minY = minX;
  std::int32_t maxX = std::numeric_limits<std::int32_t>::min(), maxY = maxX;

  void add(const Box& other) {
    minX = std::min(minX, other.minX);
    minY = std::min(minY, other.minY);
    maxX = std::max(maxX, other.maxX);
    maxY = std::max(maxY, other.maxY);
  }
  void add(GridPoint point) { add(Box{point.x, point.y, point.x, point.y}); }
  [[nodiscard]] bool empty() const { return minX > maxX; }
  /// One branch instead of four: which of them fails cannot be predicted.
  [[nodiscard]] bool meets(const Box& other) const {
    return (static_cast<int>(minX <= other.maxX) & static_cast<int>(other.minX <= maxX) &
            static_cast<int>(minY <= other.maxY) & static_cast<int>(other.minY <= maxY)) != 0;
  }
  [[nodiscard]] std::int32_t width() const { return maxX - minX; }
  [[nodiscard]] std::int32_t height() const { return maxY - minY; }
  [[nodiscard]] GridPoint centre() const { return {minX + width() / 2, minY + height() / 2}; }
  [[nodiscard]] Box grown(std::int32_t by) const { return {minX - by, minY - by, maxX + by, maxY + by}; }
  [[nodiscard]] Box shifted(GridPoint by) const { return {minX + by.x, minY + by.y, maxX + by.x, maxY + by.y}; }
};

inline Box boxOf(GridPoint a, GridPoint b) {
  return {std::min(a.x, b.x), std::min(a.y, b.y), std::max(a.x, b.x), std::max(a.y, b.y)};
}

Box boxOf(std::span<const GridPoint> points);

}  // namespace burin
