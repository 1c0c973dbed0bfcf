// Numbers as solids, in digits of even strokes with cut corners.
#pragma once

#include <string_view>

#include "host/area.hpp"
#include "kernels/vec.hpp"

namespace burin {

/// The width and height of so many digits of size 1, with the bar under them.
Vec extentOfDigits(std::size_t count);

/// Centred on the origin, `size` grid units high. A bar under them tells 6 from 9 once a copy is off the plate.
Area drawDigits(std::string_view digits, double size);

}  // namespace burin
