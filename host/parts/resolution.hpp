#pragma once

#include "host/slices.hpp"

namespace burin {

/// The step, in mm, that a file's outlines were rounded to; 0 if they are exact, or finer than 1 um.
double resolutionOf(const SliceSource& source);

}  // namespace burin
