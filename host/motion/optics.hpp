#pragma once

#include <span>

#include "host/bounds.hpp"

namespace burin {

/// From a place on the plate to where one laser's scanner must be told to point.
class Optics {
 public:
  Optics(const Laser& laser, const Bounds& field)
      : laser_(laser), field_(field), turn_(directionOf(laser.alignment.rotate)) {}

  [[nodiscard]] bool isPlain() const {
    const Alignment& alignment = laser_.alignment;
    return laser_.correction.empty() && alignment.scale == Pair{1, 1} && alignment.rotate == 0 &&
           alignment.translate == Pair{0, 0};
  }

  /// The alignment, and then the correction grid.
  [[nodiscard]] Vec aim(Vec place) const {
    const Alignment& alignment = laser_.alignment;
    const Vec away = place - field_.centre();
    place = field_.centre() + turned({away.x * alignment.scale[0], away.y * alignment.scale[1]}, turn_) +
            Vec{alignment.translate[0], alignment.translate[1]};
    return laser_.correction.empty() ? place : place + correctionAt(place);
  }

  /// How much further from the scanner a place is than the middle of the field.
  [[nodiscard]] double focusShift(Vec place, double focalDistance) const {
    const Vec away = place - field_.centre();
    return std::sqrt(focalDistance * focalDistance + dot(away, away)) - focalDistance;
  }

 private:
  [[nodiscard]] Vec correctionAt(Vec place) const {
    const auto locate = [](double share, std::size_t nodes) {
      const double position = std::clamp(share, 0.0, 1.0) * static_cast<double>(nodes - 1);
      const std::size_t cell = std::min(static_cast<std::size_t>(position), nodes - 2);
      return std::pair(cell, position - static_cast<double>(cell));
    };
    const auto& grid = laser_.correction;
    const auto across = locate((place.x - field_.low.x) / field_.size().x, grid[0].size());
    const auto [row, up] = locate((place.y - field_.low.y) / field_.size().y, grid.size());
    const auto along = [&](const std::vector<Pair>& nodes) {
      const auto [column, right] = across;
      return Vec{nodes[column][0], nodes[column][1]} * (1 - right) +
             Vec{nodes[column + 1][0], nodes[column + 1][1]} * right;
    };
    return along(grid[row]) * (1 - up) + along(grid[row + 1]) * up;
  }

  const Laser& laser_;
  Bounds field_;
  Direction turn_;
};

}  // namespace burin
