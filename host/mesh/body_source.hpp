#pragma once

#include "host/mesh/body.hpp"
#include "host/slices.hpp"

namespace burin {

/// A source that cuts a body through the middle of each layer, on demand. The body is already scaled by the part's
/// `scale`. `info` gives the path, the format and one part name. A body thinner than a layer may have no layers.
std::shared_ptr<const SliceSource> sliceBody(SharedBody body, double layerThickness, SourceInfo info);

}  // namespace burin
