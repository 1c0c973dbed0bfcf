// A <mesh> as the file has it: triangles, and the beam lattice extension.
#pragma once

#include <span>

#include "host/lattice/lattice.hpp"
#include "host/mesh/mesh_builder.hpp"
#include "io/three_mf/package.hpp"

namespace burin::three_mf {

enum class Clipping : std::uint8_t { kNone, kInside, kOutside };

struct StoredMesh {
  std::string label;
  std::vector<Triple> vertices;
  std::vector<Face> faces;
  std::optional<Lattice> lattice;
  Clipping clipping = Clipping::kNone;
};

/// `label` names the object in messages.
StoredMesh readMesh(const Element& mesh, std::string label, Warnings& warnings);

/// Whether faces close up, and face outwards on the whole.
bool enclosesVolume(std::span<const Face> faces, const std::vector<Triple>& vertices);

}  // namespace burin::three_mf
