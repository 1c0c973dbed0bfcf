// The text that the commands print.
#pragma once

#include <string>

#include "run/batch.hpp"

namespace burin::cli {

std::string summaryOf(const HatchResult& result, const fs::path& plan, double seconds);
std::string summaryOf(const std::vector<BatchEntry>& entries);
/// Of describeSlices() and describePlan().
std::string slicesAsText(const Json& slices);
std::string planAsText(const Json& plan);

Json profileAsJson(const Profile& profile);
std::string profileAsText(const Profile& profile);

}  // namespace burin::cli
