#include "host/lattice/conic.hpp"

namespace burin {

void ConicSection::keepWherePositive(LinearInU bound) {
  if (bound.slope > 0) {
    from_ = std::max(from_, -bound.atZero / bound.slope);
  } else if (bound.slope < 0) {
    to_ = std::min(to_, -bound.atZero / bound.slope);
  } else if (bound.atZero < 0) {
    to_ = -std::numeric_limits<double>::infinity();
  }
}

// The curve is the flow u' = v, v' = rise, rise' = bend v, which an implicit midpoint step follows exactly. A step of
// 2 h sags by (h spread)^2 / (8 speed). The speed grows with the width, so from narrow to wide no step sags too much.
void ConicSection::walk(double start, double widest, const CurveFit& fit, std::vector<Vec>& points) const {
  const double way = widest > start ? 1 : -1;
  const double bend = f_.slope * g_.slope;
  const double spread = f_.slope * g_.atZero - g_.slope * f_.atZero;
  double u = start;
  double v = halfWidthAt(u);
  double rise = std::abs(riseAt(u));
  const bool isTip = v < fit.sag / 16;
  points.push_back(isTip ? Vec{rise > 0 ? u - way * fit.push : u, 0} : Vec{u, v});
  if (spread == 0) return;
  for (double speed = lengthOf({v, rise});;) {
    const double squaredStep = 8 * speed * fit.sag / (spread * spread);
    if (!(bend * squaredStep < 1)) return;  // a hyperbola is as good as straight from here on
    const double step = std::sqrt(squaredStep);
    const double bothWidths = 2 * (v + step * rise) / (1 - bend * squaredStep);
    const double advance = step * bothWidths;
    if (!(advance > 0 && 1.05 * advance < way * (widest - u))) return;
    u += way * advance;
    v = bothWidths - v;
    rise += bend * advance;
    speed = lengthOf({v, rise});
    points.push_back(Vec{u, v} + Vec{-way * rise, v} * (fit.push / speed));
  }
}

void ConicSection::halfOutline(const CurveFit& fit, std::vector<Vec>& points) const {
  points.clear();
  if (!(from_ < to_)) return;
  const double first = riseAt(from_);
  const double last = riseAt(to_);
  double widest = first <= 0 ? from_ : to_;
  if (first > 0 && last < 0) widest = std::min(from_ + (to_ - from_) * (first / (first - last)), to_);
  if (widest > from_) walk(from_, widest, fit, points);
  const std::size_t middle = points.size();
  points.push_back({widest, halfWidthAt(widest)});
  if (widest < to_) walk(to_, widest, fit, points);
  std::reverse(points.begin() + static_cast<std::ptrdiff_t>(middle) + 1, points.end());
  if (middle > 1 && points.size() > middle + 2) points[middle].y += fit.push;
}

}  // namespace burin
