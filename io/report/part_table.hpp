// What describeParts() gives, as tables.
#pragma once

#include "io/job/job_json.hpp"

namespace burin {

/// The main columns, and what they mean.
std::string partsAsText(const Json& described);
/// Every key, and then each varied key.
std::string partsAsCsv(const Json& described);

}  // namespace burin
