#pragma once

#include "host/strategy/leftovers.hpp"
#include "host/strategy/rim.hpp"

namespace burin {

/// Accounts for all of a solid that its fill alone does not cover. As the outline moves inwards from one contour to the
/// next, the offsets tell where it falls back faster than a track is wide, and only there is anything left over.
/// Where insets differ, are rounded or lie outside, or the fill may not close with the contours, the whole rim is in
/// doubt.
class RimCover {
 public:
  /// Has the rim foresee the insets that it needs, and all the contours'.
  RimCover(const Area& solid, std::span<const Ground> grounds, bool sameLines, Rim& rim);

  /// Once the insets are computed: adds the centre lines of thin walls and voids.
  void addLines(Leftovers& leftovers);
  /// Adds the places that only the hatch can be asked about.
  void addHatchDoubts(std::vector<Capsule>& doubts) const;

 private:
  [[nodiscard]] bool closesWithFill(bool sameLines) const;
  void addWalls(Leftovers& leftovers);
  void addPlainVoids(Leftovers& leftovers);
  void addOtherVoids(Leftovers& leftovers);

  const Area& solid_;
  std::span<const Ground> grounds_;
  Rim& rim_;
  const Exposure& exposure_;  ///< of the first holder
  const Spacing& spacing_;
  double reach_ = Bounds::kFar;  ///< the least of any region that has a fill
  bool plain_ = false, proven_ = false;
  std::vector<Band> bands_;  ///< between the contours, if they are plain
  /// Without contours: every point deeper than the first is within the pattern's reach, and all within the second of
  /// that.
  double hatchedDepth_ = 0, spareReach_ = 0;
};

}  // namespace burin
