#pragma once

#include <cstdint>

#include "kernels/vec.hpp"

namespace burin::kernels {

/// From a place on the plate to where one laser's scanner must be told to point.
struct Optics {
  Vec low, size, centre;  ///< of the field
  Vec scale{1, 1};
  Direction turn;
  Vec shift;
  bool isPlain = true;  ///< nothing is aligned or corrected
  /// The offsets at the nodes of a grid over the field, row by row. It has no rows if there is none.
  const Vec* correction = nullptr;
  std::uint32_t rows = 0, columns = 0;
  double focalDistance = 0, focusRange = 0;

  /// The alignment, and then the correction grid.
  [[nodiscard]] BURIN_HD Vec aim(Vec place) const {
    if (isPlain) return place;
    const Vec away = place - centre;
    place = centre + turned({away.x * scale.x, away.y * scale.y}, turn) + shift;
    return rows == 0 ? place : place + correctionAt(place);
  }

  /// How much further from the scanner a place is than the middle of the field.
  [[nodiscard]] BURIN_HD double focusShift(Vec place) const {
    const Vec away = place - centre;
    return sqrt(focalDistance * focalDistance + dot(away, away)) - focalDistance;
  }

 private:
  struct Between {
    std::uint32_t node;
    double beyond;
  };

  BURIN_HD static Between locate(double share, std::uint32_t nodes) {
    const double position = clamped(share, 0, 1) * (nodes - 1);
    const auto below = static_cast<std::uint32_t>(position);
    const std::uint32_t node = below < nodes - 2 ? below : nodes - 2;
    return {node, position - node};
  }

  BURIN_HD static Vec mix(Vec first, Vec second, double share) { return first * (1 - share) + second * share; }

  [[nodiscard]] BURIN_HD Vec correctionAt(Vec place) const {
    const Between across = locate((place.x - low.x) / size.x, columns);
    const Between up = locate((place.y - low.y) / size.y, rows);
    const Vec* below = correction + up.node * columns + across.node;
    const Vec* above = below + columns;
    return mix(mix(below[0], below[1], across.beyond), mix(above[0], above[1], across.beyond), up.beyond);
  }
};

}  // namespace burin::kernels
