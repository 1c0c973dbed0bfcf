#pragma once

#include "host/settings.hpp"

namespace burin {

/// Throws KeyError, naming the keys, for settings that are each within their limits but cannot hold together.
void refuseContradictions(const Job& job);

}  // namespace burin
