#pragma once

#include "host/check/gap_search.hpp"
#include "host/check/strays.hpp"

namespace burin::checking {

/// Looks beside every hatch line and ring for the next, and has the search follow the borders of what the fill covers.
void checkFill(Subject& subject, GapSearch& search, StrayCheck& strays, SheetMaker& maker);

}  // namespace burin::checking
