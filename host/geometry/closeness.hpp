#pragma once

#include "host/area.hpp"

namespace burin {

/// The clusters of `own` that may reach further than `width` (grid units) beyond `other`.
///
/// The rest are proven not to: each of their loops can be led onto a loop of one cluster of `other` without any point
/// moving that far, so the two areas differ only that near the outline. It takes one walk along both, where growing
/// one area and subtracting it would take several; and steep walls, the usual case, all pass.
Area clustersNotNear(const Area& own, const Area& other, double width);

/// The clusters of an area whose boxes come within `width` of a cluster of `around`.
Area clustersAround(const Area& area, const Area& around, double width);

}  // namespace burin
