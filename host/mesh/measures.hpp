#pragma once

#include <vector>

#include "host/bounds.hpp"
#include "host/cgal/space_index.hpp"
#include "host/mesh/stitching.hpp"

namespace burin {

/// Sums over a surface whose faces all face one way, in grid units. They tell what it encloses, even if it has holes.
struct Measures {
  double area = 0;
  double upArea = 0, downArea = 0, sideArea = 0;  ///< as seen from above, from below, and level
  Vec areaByPlace, normal;                        ///< in x and y: the first moment, and the vector area
  double flux = 0;                                ///< of the field (x, y, 0)
  double agreeingArea = 0;                        ///< where the file faces this way, less where it faces the other
  double netArea = 0;                             ///< counted once for each copy that no other cancels
  double copiedArea = 0;                          ///< where the file has several copies
  double rimLength = 0, crackLength = 0, junctionLength = 0;  ///< of its seams
  SpaceBox box;
  Vertex place{};  ///< on its first face

  void add(Measures other, bool turned);
  void turn();

  /// That of its sections, so a missing lid does not matter. Negative if it faces inwards.
  [[nodiscard]] double volume() const { return area > 0 ? (flux - dot(areaByPlace, normal) / area) / 2 : 0; }
  [[nodiscard]] bool hasThickness() const;
  [[nodiscard]] bool isOpen() const { return rimLength > 0; }
  /// How many of its top and its bottom it has, if it is taken for a vessel: 0 for a tube or a sheet.
  [[nodiscard]] int lids() const;
  /// 1 for a flat sheet, and 0 if its sections close.
  [[nodiscard]] double lopsidedness() const { return sideArea > 0 ? lengthOf(normal) / sideArea : 1; }
  /// Closed, or nearly so.
  [[nodiscard]] bool isVessel() const { return lids() == 2 && lopsidedness() < 0.25; }
  [[nodiscard]] bool isUpright() const { return upArea + downArea < 0.001 * area; }
  /// From 1 if the file agrees with how it faces, to -1.
  [[nodiscard]] double facing() const { return area > 0 ? agreeingArea / area : 0; }
  [[nodiscard]] bool isTwoSided() const { return netArea < area / 2; }
};

/// By patch.
std::vector<Measures> measurePatches(const StitchedMesh& work);

}  // namespace burin
