#pragma once

#include <string>

#include "io/job/job_json.hpp"

namespace burin::cli {

/// Of describeLayer().
std::string layerAsText(const Json& layer);
/// Of describeFindings(): a line for each, the warnings first.
std::string findingsAsText(const Json& findings);

}  // namespace burin::cli
