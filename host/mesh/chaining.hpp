#pragma once

#include <optional>
#include <span>

#include "host/geometry/loop_index.hpp"
#include "host/mesh/body.hpp"

namespace burin {

/// Joins the segments of a section into loops, added to part 0, bridging gaps of up to `maxGap` grid units and
/// counting them. A loop runs the way that most of its length does, so a few flipped triangles do no harm.
/// If an end is left with nothing to join, returns it.
std::optional<GridPoint> chainSegments(std::span<const Segment> segments, double maxGap, Section& section);

}  // namespace burin
