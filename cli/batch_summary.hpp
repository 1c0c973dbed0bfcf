#pragma once

#include <string>

#include "run/batch.hpp"

namespace burin::cli {

/// A row for each job, with a column for each check and export; then the errors.
std::string summaryOf(const std::vector<BatchEntry>& entries);

}  // namespace burin::cli
