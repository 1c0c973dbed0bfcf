#pragma once

#include "host/mesh/patches.hpp"

namespace burin {

/// Up to this width (20 um), a crack can only be noise.
constexpr double kNarrowCrack = 2000;

/// Joins patches that continue each other across a crack of up to `widest` grid units, as the faces of a CAD model do
/// when each is meshed by itself, and marks the seams there as bridged. Sheets that stand side by side stay apart.
void bridgeCracks(const Mesh& mesh, double widest, Patches& patches);

}  // namespace burin
