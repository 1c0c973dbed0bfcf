// The text that the commands print.
#pragma once

#include <string>

#include "host/profile.hpp"
#include "io/job/job_json.hpp"

namespace burin::cli {

/// Of describeSlices() and describePlan().
std::string slicesAsText(const Json& slices);
std::string planAsText(const Json& plan);

/// `alone` is the seconds outside all parallel loops. The keys are for the top of a summary.
Json profileAsJson(const Profile& profile, double alone);
std::string profileAsText(const Profile& profile, double alone);

}  // namespace burin::cli
