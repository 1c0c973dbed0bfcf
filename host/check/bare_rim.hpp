#pragma once

#include "host/check/gap_search.hpp"

namespace burin::checking {

/// Settles the rim of a part that has no contours, if its hatch lines can prove it.
void settleBareRim(Subject& subject, GapSearch& search);

}  // namespace burin::checking
