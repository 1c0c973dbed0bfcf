// Where the layers of a file lie, and how those of several files become the layers of a build.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "host/plan.hpp"
#include "host/slices.hpp"

namespace burin {

/// Heights closer than this are one layer.
constexpr double kSameHeight = 0.0005;

/// One height at which a file has a layer. It may store it as several slices; within a gap, it has none.
struct Height {
  double z = 0, thickness = 0;
  std::uint32_t firstSlice = 0, endSlice = 0;
  int layer = 0;     ///< of the build
  int ownLayer = 0;  ///< counts the layers of its file; what turns or moves from layer to layer follows this

  [[nodiscard]] double bottom() const { return z - thickness; }
};

/// Heights are float32 in most files; rounding takes that noise out of thicknesses.
inline double tidyLength(double mm) { return std::round(mm * 1e6) / 1e6; }

/// A gap in a file's heights is filled with empty layers, and a warning says so. Slices that are scaled along z keep
/// their thickness, so layers are repeated or left out instead.
std::vector<Height> heightsOf(const SourceInfo& info, double scaleZ, double fallbackThickness,
                              std::vector<std::string>& warnings);

/// The lower median, unless that is too thick for powder and a quarter of the steps are not. 0 if there are none.
double usualThickness(std::span<const Height> heights);

/// Makes a layer of each distinct height, with empty ones where no part stands, and gives each height its number.
std::vector<LayerHeader> mergeHeights(std::vector<Height*> all);

/// A file that is on every layer it spans keeps the build's numbers. Any other counts its own layers, as if they went
/// down to the bottom of the build.
void numberOwnLayers(std::span<Height> heights, const LayerHeader& lowest);

}  // namespace burin
