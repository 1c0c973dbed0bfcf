// What the manual promises of one part in one layer, worked out from the job's keys alone.
#pragma once

#include "host/parts/build.hpp"

namespace burin::checking {

/// No point this far inside the edge is out of reach of every mark.
constexpr double kBoundDepth = 0.02;
/// What arcs of straight pieces and float32 may add to any distance.
constexpr double kSlack = 0.0025;

struct Track {
  Stage stage = Stage::kPostContour;
  double inset = 0;

  friend bool operator==(const Track&, const Track&) = default;
};

struct RegionPromise {
  std::string name;
  const Exposure* exposure = nullptr;
  std::vector<Track> contours;  ///< from the edge inwards
  double firstInset = 0, hatchInset = 0;
  double step = 0;          ///< between the lines of its fill
  double contourPitch = 0;  ///< of its contours alone
  double reach = 0;

  [[nodiscard]] bool hasRows() const {
    return !hasRings() && exposure->hatch.pattern != Pattern::kHilbert && exposure->hatch.pattern != Pattern::kNone;
  }
  [[nodiscard]] bool hasRings() const {
    return exposure->hatch.pattern == Pattern::kConcentric || exposure->hatch.pattern == Pattern::kSpiral;
  }
};

struct Promise {
  /// `guaranteed` is false for plans of releases that made no promise of the bound.
  Promise(const Build& build, const BuildEntry& entry, const CopyGroup& group, int layer, bool guaranteed);

  /// The region that a style belongs to; the first if it names none.
  [[nodiscard]] const RegionPromise& regionOf(const Style& style) const;
  /// Of a line in thin_wall's own beam, which does not tell the region that it lies in.
  [[nodiscard]] double reachOfThinWall(const Beam& beam) const;

  const LayerStrategy* strategy;
  std::vector<RegionPromise> regions;  ///< all that the layer may have
  bool guaranteed;
  bool filled = true;        ///< no region has the pattern none
  bool bounded = true;       ///< gaps get lines, so the manual's bound holds; else reaches are wider
  bool sameContours = true;  ///< in every region
  bool mitred = false;
  double cornerRadius = 0;
  double tolerance = kSlack;  ///< how far a mark may be from its exact place
  double shortestKept = 0;    ///< by the last pass
  double boundDepth = 0;      ///< from which on every point is within reach
  double hatchDepth = 0;      ///< from which on every point is in the hatch area
  double outset = 0;          ///< how far outside the edge a mark may lie
  double stitch = 0;
  double leastReach = Bounds::kFar, mostReach = 0;
};

}  // namespace burin::checking
