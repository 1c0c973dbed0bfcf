#pragma once

#include "host/check/gap_search.hpp"

namespace burin::checking {

/// Walks along every edge, and looks for its contours, for the centre lines of thin walls, and for voids. Where whole
/// contours prove the bound up to some depth, it settles the search to that.
void checkRim(Subject& subject, GapSearch& search);

}  // namespace burin::checking
