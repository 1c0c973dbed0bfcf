#pragma once

#include <vector>

#include "host/mesh/patches.hpp"

namespace burin {

/// The triangles of the file that one face stands for.
struct Copies {
  std::int16_t net = 1;  ///< those that face as it does, less those that face the other way
  bool several = false;
};

/// A mesh in which surfaces that were drawn as one hang together.
struct StitchedMesh {
  Mesh mesh;
  Patches patches;
  std::vector<Copies> copies;  ///< by face; empty if the mesh needed no stitching
  Mends welds, tJunctions;

  [[nodiscard]] Copies copiesOf(std::size_t face) const { return copies.empty() ? Copies{} : copies[face]; }
};

/// Keeps one of each set of equal faces. Along open edges, welds the vertices that lie within a micrometre of each
/// other, and splits faces at T-junctions. Patches on either side of a crack up to `widestCrack` grid units become one,
/// with no vertex moved. A mesh with two faces on each edge is left as it is.
StitchedMesh stitch(Mesh mesh, double widestCrack);

}  // namespace burin
