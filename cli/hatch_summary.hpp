#pragma once

#include <string>

#include "run/hatch.hpp"

namespace burin::cli {

std::string summaryOf(const HatchResult& result, const fs::path& plan, double seconds);

}  // namespace burin::cli
