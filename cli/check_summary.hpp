#pragma once

#include <string>

#include "run/check.hpp"

namespace burin::cli {

/// The first faults, and a line with the verdict and what was checked.
std::string summaryOf(const CheckResult& result, const std::string& plan);

}  // namespace burin::cli
