#pragma once

#include <string>
#include <vector>

#include "host/parts/build.hpp"
#include "io/job/job_file.hpp"

namespace burin {

/// A warning for each setting of a job that can have no effect on the files that it was given.
std::vector<std::string> idleSettings(const LoadedJob& loaded, const Build& build);

}  // namespace burin
