#pragma once

#include <string>
#include <vector>

#include "host/mesh/body.hpp"
#include "host/mesh/mesh_builder.hpp"

namespace burin {

/// What a mesh's surfaces stand for.
enum class Surfaces : std::uint8_t {
  kSolids,           ///< shells bound solids, and a sheet is a fault
  kSolidsAndSheets,  ///< closed shells bound solids, and every other surface is scanned where it is cut
  kSheets,           ///< nothing is filled
};

struct MeshRules {
  Surfaces surfaces = Surfaces::kSolids;
  double maxGap = 1;
  double gapScale = 1;  ///< `maxGap` is measured before the part is scaled
  InnerShells innerShells = InnerShells::kAuto;
  bool inwardShellsCut = false;  ///< as in 3MF: one that reaches into a body is subtracted, even if it sticks out
  std::string refusalIfOpen{};   ///< for a file that may be cut off
};

/// Mends a mesh, finds its shells and sheets, and tells bodies from voids. Each kind of repair adds one warning, which
/// starts with the builder's name. Throws InputError if there are no triangles.
SharedBody meshBody(MeshBuilder&& triangles, const MeshRules& rules, std::vector<std::string>& warnings);

}  // namespace burin
