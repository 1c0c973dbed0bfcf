// The numbers of an array's copies, raised on their top faces. Each is an entry of its own, so that the layers of the
// part under it are the same with any number, and with none.
#pragma once

#include "host/parts/build.hpp"

namespace burin {

/// For each copy of each part of a file's members, but for supports. They get `plain` as their settings, and no styles
/// yet. Throws InputError if a top face has no room.
std::vector<BuildEntry> labelsOf(std::span<const BuildEntry> members, const PartSettings& plain,
                                 const PlanHeader& header);

}  // namespace burin
