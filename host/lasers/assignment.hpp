// Chooses who scans what.
#pragma once

#include "host/lasers/draft.hpp"

namespace burin {

/// Keeps each part on one laser, if any reaches it.
Draft draftWholeParts(const Workload& work, const Machine& machine);

/// Shares as few parts as it takes to keep the lasers equally busy.
Draft draftBalanced(const Workload& work, const Machine& machine);

}  // namespace burin
