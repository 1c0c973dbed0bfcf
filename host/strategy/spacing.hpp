// How far apart a region's own settings put its tracks: the arithmetic behind docs/coverage.md. All in grid units.
#pragma once

#include "host/geometry/wavefront.hpp"
#include "host/settings.hpp"

namespace burin {

struct Spacing {
  bool filled = false;  ///< it has a pattern, of a pitch that a part can hold; otherwise it promises nothing
  bool contoured = false;
  double step = 0;  ///< between the lines of its pattern
  double pitch = 0;
  double reach = 0;                                ///< the promise: no point is further from a mark
  double aim = 0;                                  ///< what is asked wherever gaps are looked for; at most the reach
  double ofPattern = 0;                            ///< the reach of the pattern alone, if it had no edge
  double shortest = 0;                             ///< shorter vectors of it are dropped
  double gap = 0;                                  ///< from the innermost contour to the hatch area
  double halfContourTrack = 0, halfRingTrack = 0;  ///< further than this from both neighbours, a void begins
  bool soundInside = true;                         ///< islands and min_length open no gap away from the edge
};

Spacing spacingOf(const Exposure& exposure);

/// What lies between the insets of two successive contours or rings.
struct Band {
  double outer = 0, inner = 0;
  double halfTrack = 0, reach = 0;

  [[nodiscard]] double shortestVoid() const { return 2.9 * halfTrack; }
  /// If not, the outer track alone keeps the promise.
  [[nodiscard]] bool widerThanReach() const { return inner - outer > reach; }
  /// Tells where the inner inset may leave a void, or a point out of reach.
  [[nodiscard]] Watch watch() const;
};

/// Whether two regions are hatched on the same lines, so that their border opens no gap.
bool sameLines(const HatchSettings& a, const HatchSettings& b);

}  // namespace burin
