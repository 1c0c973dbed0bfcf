#pragma once

#include <optional>
#include <vector>

#include "host/mesh/measures.hpp"
#include "host/mesh/mesh.hpp"

namespace burin {

/// A surface that hangs together: the boundary of a body or of a void, or a sheet of no thickness.
struct Shell {
  Measures measures;  ///< facing outwards
  bool isSheet = false, isVoid = false;
  /// It is made of patches that meet at junctions or cracks, so some of it may still be inside out, or lie on itself.
  bool isPieced = false;
  bool asFiled = false;                 ///< see PatchRole; some of it may be a sheet with two sides
  bool isLost = false;                  ///< see PatchRole
  std::optional<std::uint32_t> wallOf;  ///< of a sheet, the shell that the file closes round it
};

struct ShelledMesh {
  Mesh mesh;  ///< the faces of a shell face outwards, even those of a void
  Buffer<std::uint32_t> shellOfFace;
  std::vector<Shell> shells;
  Mends rims;                  ///< edges with one face, of shells and sheets
  Mends holes, copies, flips;  ///< of the shells alone: edges with one face, and triangles
  Mends welds, tJunctions, twists;
};

/// Finds the shells of a mesh, makes each face one way, and tells which are sheets. It leaves voids to nestShells().
ShelledMesh findShells(Mesh mesh, const MeshRules& rules);

}  // namespace burin
