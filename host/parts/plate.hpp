#pragma once

#include <string>
#include <vector>

#include "host/parts/build.hpp"

namespace burin {

/// Warnings of parts that lie below the plate or start in the air, and of layers of uneven thickness.
std::vector<std::string> plateWarnings(const Build& build);

}  // namespace burin
