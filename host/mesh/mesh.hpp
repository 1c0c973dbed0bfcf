#pragma once

#include <array>
#include <memory>
#include <vector>

#include "host/settings.hpp"
#include "host/slices.hpp"

namespace burin {

/// Corners in millimetres, counter-clockwise from outside. Triangles are neighbours if they share two corners exactly.
using Triangle = std::array<Triple, 3>;

struct MeshSlicing {
  double layerThickness = 0.04;
  double scaleZ = 1;
  double lift = 0;  ///< what will be added to the heights: layers are placed to fall on whole multiples after it
  double maxGap = 1;
};

/// Slices a mesh through the middle of each layer, on demand. `info` gives its path, format and one part name.
std::shared_ptr<const SliceSource> sliceMesh(std::vector<Triangle> triangles, const MeshSlicing& slicing,
                                             SourceInfo info);

}  // namespace burin
