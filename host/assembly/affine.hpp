#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "host/settings.hpp"
#include "kernels/grid.hpp"

namespace burin {

/// Rows of a 4 x 3 matrix, which multiplies points from the right.
struct Affine {
  std::array<double, 12> m{1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0};

  static Affine scaling(const Triple& by) { return {{by[0], 0, 0, 0, by[1], 0, 0, 0, by[2], 0, 0, 0}}; }
  static Affine scaling(double by) { return scaling({by, by, by}); }
  /// Turns about x, and then about y; counter-clockwise as seen from the axis's tip.
  static Affine tilting(double aboutX, double aboutY) {
    const Direction a = directionOf(aboutX);
    const Direction b = directionOf(aboutY);
    return Affine{{1, 0, 0, 0, a.x, a.y, 0, -a.y, a.x, 0, 0, 0}}.then({{b.x, 0, -b.y, 0, 1, 0, b.y, 0, b.x, 0, 0, 0}});
  }

  /// A direction has the weight 0.
  [[nodiscard]] Triple apply(const Triple& point, double weight = 1) const {
    const auto along = [&](std::size_t c) {
      return point[0] * m[c] + point[1] * m[3 + c] + point[2] * m[6 + c] + weight * m[9 + c];
    };
    return {along(0), along(1), along(2)};
  }
  [[nodiscard]] Triple row(std::size_t r) const { return {m[3 * r], m[3 * r + 1], m[3 * r + 2]}; }
  [[nodiscard]] Triple column(std::size_t c) const { return {m[c], m[3 + c], m[6 + c]}; }

  [[nodiscard]] Affine then(const Affine& next) const {
    Affine both;
    for (std::size_t r = 0; r < 4; ++r) std::ranges::copy(next.apply(row(r), r == 3 ? 1 : 0), &both.m[3 * r]);
    return both;
  }
  [[nodiscard]] double determinant() const {
    return m[0] * (m[4] * m[8] - m[5] * m[7]) - m[1] * (m[3] * m[8] - m[5] * m[6]) + m[2] * (m[3] * m[7] - m[4] * m[6]);
  }
  [[nodiscard]] bool mirrors() const { return determinant() < 0; }
};

/// A box in space, in millimetres. Starts empty.
struct Envelope {
  static constexpr double kFar = std::numeric_limits<double>::infinity();
  Triple low{kFar, kFar, kFar}, high{-kFar, -kFar, -kFar};

  void add(const Envelope& other) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      low[axis] = std::min(low[axis], other.low[axis]);
      high[axis] = std::max(high[axis], other.high[axis]);
    }
  }
  void add(const Triple& point) { add(Envelope{point, point}); }
  /// False for NaN too.
  [[nodiscard]] bool withinReach() const {
    const auto near = [](double mm) { return std::abs(mm) <= kMaxCoordinateMm; };
    return std::ranges::all_of(low, near) && std::ranges::all_of(high, near);
  }
};

}  // namespace burin
