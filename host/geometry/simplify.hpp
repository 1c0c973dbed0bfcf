#pragma once

#include <span>
#include <vector>

#include "host/bounds.hpp"

namespace burin {

/// Drops the points of a line that it can do without and stay within `tolerance`. The ends stay.
std::vector<Vec> simplifyLine(std::span<const Vec> line, double tolerance);

}  // namespace burin
