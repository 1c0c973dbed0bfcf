#pragma once

#include <functional>

#include "host/area.hpp"

namespace burin {

/// An area with its outer corners of 30 degrees or more rounded, where `chosen` agrees to the piece that this cuts off.
/// Walls, pins and sharper spikes stay, however narrow. `core` is the area inset by the radius.
Area withRoundedCorners(const Area& sharp, const Area& core, double radius,
                        const std::function<bool(PathsView)>& chosen = {});

}  // namespace burin
