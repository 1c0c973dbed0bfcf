// Beam lattices, cut as the cones and balls that they are.
#pragma once

#include "host/assembly/boxed_body.hpp"

namespace burin {

enum class BeamCap : std::uint8_t { kSphere, kHemisphere, kButt };

struct LatticeBeam {
  std::array<std::uint32_t, 2> nodes;
  std::array<double, 2> radii;
  std::array<BeamCap, 2> caps;
};

struct Lattice {
  std::vector<Triple> nodes;
  std::vector<double> ballRadii;  ///< for each node; 0 if it has no ball
  std::vector<LatticeBeam> beams;
};

/// The union of all beams and balls, with `toPlate` applied to their surfaces. Its sections are within about a
/// micrometre of the true ones. Throws InputError, starting with `name`, if it is flattened or out of reach.
BoxedBody latticeBody(const Lattice& lattice, const Affine& toPlate, const std::string& name);

}  // namespace burin
