#pragma once

#include "host/area.hpp"

namespace burin {

/// Turns each clockwise loop that is a hole in nothing, and makes the loops in it holes and islands by their nesting.
/// One that cuts into a counter-clockwise loop stays a notch in it.
void turnOuterLoops(Paths& loops);

}  // namespace burin
