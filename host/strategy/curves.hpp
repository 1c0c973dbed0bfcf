// The fill patterns that are not straight lines. They are made on the host, whichever back end hatches.
#pragma once

#include "host/strategy/leftovers.hpp"
#include "host/strategy/tagged_lines.hpp"
#include "kernels/task.hpp"

namespace burin {

/// Rings half a space, one and a half spaces and so on inside the area. A spiral steps from each ring to the next
/// wherever that is next to it. What the rings leave between them, and inside the last, goes to `leftovers`.
void addRings(const Area& area, bool spiral, const Spacing& spacing, const Block& block, TaggedLines& out,
              Leftovers& leftovers);

/// One Hilbert curve in each island, clipped to the area, which lies `shift` away from its place on the plate.
void addHilbertCurves(const Area& area, GridPoint shift, const HatchSettings& hatch, const kernels::Tiling& tiling,
                      Direction rotation, const Block& block, TaggedLines& out);

}  // namespace burin
