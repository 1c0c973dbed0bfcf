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

/// As sampleOf(). But where a job scans something only on every n-th layer, it takes runs of n, and at least a few: an
/// even stride could meet all such layers, or none.
std::vector<int> fairSampleOf(const Job& job, LayerRange range, int count);

/// Explains a build that gave no vectors.
std::string whyNothingToScan(const Build& build, const Tally& totals);

}  // namespace burin
