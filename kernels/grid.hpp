#pragma once

#include <cmath>
#include <cstdint>

#ifdef __CUDACC__
#define BURIN_HD __host__ __device__
#else
#define BURIN_HD
#endif

namespace burin {

/// Outlines live on a 10 nm grid. It is decimal, so an edge typed to lie on a hatch line does lie on it.
constexpr double kGridPerMm = 1e5;
constexpr double kMmPerGrid = 1e-5;

/// Within this reach a difference of coordinates has 30 bits, so a cross product is exact in 64.
constexpr double kMaxCoordinateMm = 5000;

struct GridPoint {
  std::int32_t x, y;
  friend bool operator==(const GridPoint&, const GridPoint&) = default;
};

/// Millimetres on the plate, as the plan file stores them.
struct PlatePoint {
  float x, y;
  friend bool operator==(const PlatePoint&, const PlatePoint&) = default;
};

/// The cosine and sine of an angle.
struct Direction {
  double x = 1, y = 0;
};

/// Exact at multiples of 90 degrees. Extended precision hides the last-bit differences between maths libraries.
inline Direction directionOf(double degrees) {
  const double turned = std::fmod(degrees, 360.0);
  const double quarters = std::floor(turned / 90);
  const long double rest = (turned - 90.0L * quarters) * (3.14159265358979323846264338327950288L / 180);
  Direction direction{static_cast<double>(std::cos(rest)), static_cast<double>(std::sin(rest))};
  for (int i = 0; i < (static_cast<int>(quarters) + 4) % 4; ++i) direction = {0.0 - direction.y, direction.x};
  return direction;
}

/// Rounds to the nearest integer, ties to even, without a library call.
BURIN_HD inline std::int32_t roundToGrid(double units) {
  constexpr double kShift = 6755399441055744.0;  // 1.5 * 2^52: adding it leaves no bits for a fraction
  return static_cast<std::int32_t>((units + kShift) - kShift);
}

/// A length in grid units, freed of the binary noise of its decimal spelling (0.07 mm is exactly 7000).
inline double gridLength(double mm) { return std::round(mm * kGridPerMm * 65536) / 65536; }

inline PlatePoint toPlate(GridPoint point, GridPoint shift = {0, 0}) {
  return {static_cast<float>((point.x + shift.x) * kMmPerGrid), static_cast<float>((point.y + shift.y) * kMmPerGrid)};
}

namespace kernels {

// The standard library's are not device code.
BURIN_HD inline double larger(double a, double b) { return a > b ? a : b; }
BURIN_HD inline double smaller(double a, double b) { return a < b ? a : b; }
BURIN_HD inline double clamped(double value, double low, double high) { return smaller(larger(value, low), high); }

}  // namespace kernels
}  // namespace burin
