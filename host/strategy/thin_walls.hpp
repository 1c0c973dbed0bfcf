#pragma once

#include <optional>

#include "host/geometry/offset.hpp"
#include "host/strategy/tagged_lines.hpp"

namespace burin {

/// Finds the features that the first contour's inset erases: whatever lies further than 1.5 insets from it, which
/// leaves out the tips of ordinary corners. With a `block` to copy, adds their centre lines. Either way counts their
/// area.
void addThinWalls(const Area& solid, const Inset& first, const std::optional<Block>& block, TaggedLines& out,
                  Tally& tally);

}  // namespace burin
