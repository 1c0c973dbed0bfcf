// A plane cuts a cone or a ball in the points (u, v) with v^2 <= f(u) g(u), where f and g are linear and not negative.
// That form has no special case for a beam that is level, upright or tangent to the plane.
#pragma once

#include <limits>
#include <vector>

#include "host/bounds.hpp"

namespace burin {

struct LinearInU {
  double atZero, slope;
  [[nodiscard]] double at(double u) const { return atZero + slope * u; }
};

/// How a polygon follows a curve: its corners lie `push` outside it, and its edges sag by `sag` from there.
struct CurveFit {
  double sag, push;
};

class ConicSection {
 public:
  ConicSection(LinearInU f, LinearInU g) : f_(f), g_(g) {
    keepWherePositive(f);
    keepWherePositive(g);
  }

  /// Cuts it off along a line across u.
  void keepWherePositive(LinearInU bound);

  /// The half of its outline with v >= 0, by rising u; nothing if it is empty. It must be bounded by now. Corners where
  /// it is cut off, and straight sides, are exact. Only square roots are used, so every machine gets the same points.
  void halfOutline(const CurveFit& fit, std::vector<Vec>& points) const;

 private:
  [[nodiscard]] double halfWidthAt(double u) const { return std::sqrt(std::max(f_.at(u) * g_.at(u), 0.0)); }
  /// Half the slope of f g.
  [[nodiscard]] double riseAt(double u) const { return (f_.slope * g_.at(u) + g_.slope * f_.at(u)) / 2; }
  void walk(double start, double widest, const CurveFit& fit, std::vector<Vec>& points) const;

  LinearInU f_, g_;
  double from_ = -std::numeric_limits<double>::infinity(), to_ = std::numeric_limits<double>::infinity();
};

}  // namespace burin
