#pragma once

#include "run/hatch.hpp"

namespace burin {

/// Reads every layer, checks the lasers' reach, and estimates the result from a sample of layers. Writes nothing.
HatchResult dryRun(const JobRequest& request, const fs::path& output, const HatchOptions& options, Context& context);

}  // namespace burin
