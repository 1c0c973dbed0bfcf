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
  std::int32_t rows = 0, columns = 0;
  double focalDistance = 0, focusRange = 0;

  /// The alignment, and then the correction grid.
  [[nodiscard]] BURIN_HD Vec aim(Vec place) const {
    if (isPlain) return place;
    place = aligned(place);
    return rows == 0 ? place : place + correctionAt(spotOf(place));
  }

  [[nodiscard]] BURIN_HD Vec aligned(Vec place) const {
    const Vec away = place - centre;
    return centre + turned({away.x * scale.x, away.y * scale.y}, turn) + shift;
  }

  /// A place in the correction grid: the node at the low corner of its cell, and its shares of the cell's sides.
  struct Spot {
    std::int32_t node;
    double right, up;
  };

  [[nodiscard]] BURIN_HD Spot spotOf(Vec place) const {
    const Between across = locate((place.x - low.x) / size.x, columns);
    const Between up = locate((place.y - low.y) / size.y, rows);
    return {up.node * columns + across.node, across.beyond, up.beyond};
  }

  [[nodiscard]] BURIN_HD Vec correctionAt(Spot spot) const {
    const Vec* below = correction + spot.node;
    const Vec* above = below + columns;
    return mix(mix(below[0], below[1], spot.right), mix(above[0], above[1], spot.right), spot.up);
  }

  /// How much further from the scanner a place is than the middle of the field.
  [[nodiscard]] BURIN_HD double focusShift(Vec place) const {
    const Vec away = place - centre;
    return sqrt(focalDistance * focalDistance + dot(away, away)) - focalDistance;
  }

 private:
  struct Between {
    std::int32_t node;
    double beyond;
  };

  BURIN_HD static Between locate(double share, std::int32_t nodes) {
    const double last = nodes - 1;
    const double position = clamped(share * last, 0, last);
    const auto below = static_cast<std::int32_t>(position);
    const std::int32_t node = below < nodes - 2 ? below : nodes - 2;
    return {node, position - node};
  }

  BURIN_HD static Vec mix(Vec first, Vec second, double share) { return first * (1 - share) + second * share; }
};

}  // namespace burin::kernels
