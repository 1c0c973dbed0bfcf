#pragma once

#include <string>
#include <vector>

#include "host/parts/build.hpp"

namespace burin {

/// What a glance at the outlines of a few layers tells, before any is hatched.
struct Survey {
  double points = 0, scanTime = 0;  ///< rough, and on the low side
  std::vector<std::string> warnings;
};

Survey survey(const Build& build, LayerRange range);

/// Explains a build that gave no vectors.
std::string whyNothingToScan(const Build& build, const Tally& totals);

}  // namespace burin
