#pragma once

#include <vector>

#include "host/mesh/junctions.hpp"

namespace burin {

/// Sets the winding of the `chosen` patches, which already have their groups, from geometry alone: sorting the faces
/// round each junction tells which sides of patches look into one cell of space. A cell next to the outside is solid.
/// So is one further in, unless its walls are single and, as far as the file tells, bound a cavity.
void decideByCells(const StitchedMesh& work, const std::vector<Measures>& measures, const std::vector<bool>& chosen,
                   std::vector<PatchRole>& roles);

}  // namespace burin
