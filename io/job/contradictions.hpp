#pragma once

#include "host/settings.hpp"

namespace burin {

/// Throws KeyError, naming the keys, for settings that are each within their limits but cannot hold together.
void refuseContradictions(const Job& job);
/// The same for one strategy, which is at `path` in its job.
void refuseContradictions(const Strategy& strategy, const std::string& path);

}  // namespace burin
