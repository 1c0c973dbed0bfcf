#pragma once

#include <vector>

#include "host/mesh/junctions.hpp"

namespace burin {

/// The last resort for bodies that share edges and have holes in level faces, where patches mislead. If the file's own
/// triangles, with all their copies, close in every section, they become one shell as they are: their faces move to
/// new patches, and the measures and roles follow. Where sheets are expected, only what has no rim is taken.
void takeAsFiled(StitchedMesh& work, std::vector<Measures>& measures, std::vector<PatchRole>& roles,
                 bool sheetsExpected);

}  // namespace burin
