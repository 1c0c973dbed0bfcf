#pragma once

#include <string>
#include <vector>

#include "host/parts/build.hpp"
#include "io/job/job_file.hpp"

namespace burin {

/// A warning for each key that would spoil the build: solid left unmelted, or a restriction that cannot be kept.
std::vector<std::string> hazardsOf(const LoadedJob& loaded, const Build& build);

}  // namespace burin
