#pragma once

#include <span>

#include "host/parts/finding_log.hpp"
#include "host/parts/level.hpp"

namespace burin {

/// What was mended in the outlines of one layer, and which parts overlap there; on the plate, by row of the parts.
Findings findingsIn(std::span<const LevelWindow> windows);

struct Inspection {
  std::vector<int> filledLayers;
  FindingLog findings;
};

/// Reads and repairs layers without hatching them.
Inspection inspectLayers(const Build& build, LayerRange range);

}  // namespace burin
