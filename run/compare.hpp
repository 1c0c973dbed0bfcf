#pragma once

#include "run/hatch.hpp"

namespace burin {

struct CompareRequest {
  std::vector<fs::path> inputs;         ///< jobs and plans, one variant each; slice files go with every job
  std::vector<std::string> settings;    ///< KEY=VALUE, for all
  std::vector<std::string> variations;  ///< KEY=A,B,C
  int sample = 0;                       ///< layers; 0 for all
  fs::path planFolder;                  ///< if set, each variant's plan is kept there
};

/// Every file that the variants read. Throws InputError if any of them has a fault in its job.
std::vector<fs::path> filesOf(const CompareRequest& request);

/// One object for each variant.
Json compareVariants(const CompareRequest& request, const HatchOptions& options, Context& context);

}  // namespace burin
