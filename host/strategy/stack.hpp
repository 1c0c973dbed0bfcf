#pragma once

#include "host/parts/level.hpp"

namespace burin {

/// Territories grow by 1 um, so that rounding leaves no crack between terraces and no doubt about a contour on the
/// edge.
constexpr double kSeal = 100;

/// One part's solids, by their offset from the layer being planned.
class Stack {
 public:
  Stack(const LevelWindow& window, std::uint32_t part) : window_(window), part_(part) {}

  [[nodiscard]] const LevelWindow& window() const { return window_; }
  [[nodiscard]] std::uint32_t part() const { return part_; }
  /// Null if the part has nothing there.
  [[nodiscard]] const Outline* outline(int offset) const;
  [[nodiscard]] const Area& solid(int offset) const;
  [[nodiscard]] bool sameSolids(int offset, int otherOffset) const;

 private:
  const LevelWindow& window_;
  std::uint32_t part_;
  Area nothing_;
};

}  // namespace burin
