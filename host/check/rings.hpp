#pragma once

#include "host/check/gap_search.hpp"

namespace burin::checking {

/// Looks beside a ring for its neighbours, and has the search look wherever they do not enclose all that it reaches.
void checkRing(Subject& subject, GapSearch& search, const Marks::Run& run);

}  // namespace burin::checking
