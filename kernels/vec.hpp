#pragma once

#include <cmath>

#include "kernels/grid.hpp"

namespace burin {

/// A place or a direction on the plate, in millimetres.
struct Vec {
  double x = 0, y = 0;

  BURIN_HD friend Vec operator+(Vec a, Vec b) { return {a.x + b.x, a.y + b.y}; }
  BURIN_HD friend Vec operator-(Vec a, Vec b) { return {a.x - b.x, a.y - b.y}; }
  BURIN_HD friend Vec operator*(Vec a, double factor) { return {a.x * factor, a.y * factor}; }
};

BURIN_HD inline double dot(Vec a, Vec b) { return a.x * b.x + a.y * b.y; }
inline double cross(Vec a, Vec b) { return a.x * b.y - a.y * b.x; }
inline double lengthOf(Vec a) { return std::sqrt(dot(a, a)); }
BURIN_HD inline Vec turned(Vec a, Direction by) { return {a.x * by.x - a.y * by.y, a.x * by.y + a.y * by.x}; }
inline Vec turnedBack(Vec a, Direction by) { return turned(a, {by.x, -by.y}); }

}  // namespace burin
