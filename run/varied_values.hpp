#pragma once

#include <map>

#include "io/job/job_json.hpp"

namespace burin {

/// For the strategy of each copy of an array that varies: an object of the varied keys and that copy's values.
/// Keys that only inherit from one of those are left out.
std::map<const Strategy*, Json> variedValuesOf(const Job& job);

}  // namespace burin
