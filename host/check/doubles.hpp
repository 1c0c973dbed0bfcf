#pragma once

#include "host/check/subject.hpp"

namespace burin::checking {

/// Looks for islands, hatch lines, contours and other lines that are there twice.
void checkDoubles(Subject& subject);

}  // namespace burin::checking
