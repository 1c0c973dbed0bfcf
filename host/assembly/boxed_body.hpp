// Bodies that know where they are, so that those far apart need never be compared.
#pragma once

#include <string>

#include "host/assembly/affine.hpp"
#include "host/mesh/body.hpp"

namespace burin {

/// Without a body it stands for nothing, which all of these functions accept.
struct BoxedBody {
  SharedBody body;
  Envelope box;  ///< holds the body, though not always tightly
};

BoxedBody boxedUnion(const std::vector<BoxedBody>& bodies);
BoxedBody boxedDifference(const BoxedBody& from, const BoxedBody& away);
BoxedBody boxedIntersection(const BoxedBody& body, const BoxedBody& within);

/// Shares the memory of the original. Throws InputError, starting with `name`, if the copy is out of reach.
BoxedBody movedCopy(const BoxedBody& original, const Triple& by, const std::string& name);

/// Throws InputError, starting with `name`, unless the box is within the reach of the grid.
void requireWithinReach(const Envelope& box, const std::string& name);

}  // namespace burin
