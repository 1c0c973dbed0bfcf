#pragma once

#include "io/files/input_file.hpp"
#include "io/job/job_json.hpp"

namespace burin {

/// The strategy and the machine of an AP238 file, as a job with no parts.
Json jobFromStep(const InputFile& file);

}  // namespace burin
