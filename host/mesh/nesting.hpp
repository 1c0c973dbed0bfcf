#pragma once

#include "host/mesh/shells.hpp"

namespace burin {

/// The shells that were not simply taken as the file has them.
struct Nesting {
  Mends turned;   ///< they were inside out
  Mends buried;   ///< they lie inside a body and face outwards, so they are solid
  Mends guessed;  ///< they lie inside a body and face neither way, so they are voids
  Mends cutting;  ///< they face inwards and stick out of a body, and the rules make them voids
};

/// Tells which shells bound voids: those that lie wholly inside larger bodies, unless they plainly face the way their
/// body does. Any other shell bounds a body, whichever way it faces.
Nesting nestShells(ShelledMesh& shelled, const MeshRules& rules);

}  // namespace burin
