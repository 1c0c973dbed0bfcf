#pragma once

#include "host/area.hpp"

namespace burin {

/// Replaces each loop by cubic B-splines, with as few knots as keep them within `tolerance` (grid units) of it.
/// Vertices that turn by more than `cornerDegrees` stay, as corners. The result is sampled back into an area.
Area fitSplines(const Area& source, double tolerance, double cornerDegrees);

}  // namespace burin
