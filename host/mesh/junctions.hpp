// Where three or more faces share an edge: bodies that touch, walls inside a body, and fins on it.
#pragma once

#include <vector>

#include "host/mesh/measures.hpp"

namespace burin {

/// What becomes of a patch.
struct PatchRole {
  std::uint32_t group = 0;  ///< patches of one group form one shell; below three times the number of patches
  int winding = 1;          ///< how often it counts, negative if turned; 0 if it bounds nothing, and is a sheet
  bool isLost = false;      ///< it has no rim, but bounds nothing, and is no inner wall
  bool asFiled = false;     ///< the file's own facings and copies close the shell
};

/// Puts patches together into shells. A patch that closes by itself is a shell. Patches that close as the file has
/// them stay so. Otherwise they part space into cells, and the shell is what lies between solid and empty cells.
std::vector<PatchRole> resolveJunctions(const StitchedMesh& work, const std::vector<Measures>& measures,
                                        bool sheetsExpected);

}  // namespace burin
