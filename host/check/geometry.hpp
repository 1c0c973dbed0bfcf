#pragma once

#include <set>

#include "host/check/fault.hpp"
#include "host/parts/build.hpp"

namespace burin {

/// What the geometry test met in some layers, and so what it could and could not check.
struct GeometryScope {
  bool solids = false, givenLines = false, finishedPaths = false;
  bool bound = false;                 ///< the manual's bound on coverage was held against some part
  std::set<std::uint32_t> unfilled;   ///< rows of the parts that may have a region with the pattern none
  std::set<std::uint32_t> unbounded;  ///< rows of the others for which the bound was not promised

  void add(const GeometryScope& other);
};

/// Compares a layer's marks with the raw loops and lines of its inputs. It shares no code with repair, offsets or
/// hatching. `styles` are the plan's; `guaranteed` is false if its release made no promise of the bound on coverage.
/// Returns the first fault of each sort for each part.
std::vector<Fault> checkGeometry(const Build& build, std::span<const Style> styles, const LayerPlan& layer,
                                 bool guaranteed, GeometryScope& scope);

}  // namespace burin
