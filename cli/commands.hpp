#pragma once

#include "cli/arguments.hpp"

namespace burin::cli {

/// Returns the exit status. `team` is null unless ranks share a plan.
int runCommand(const Arguments& arguments, Context& context, Team* team);

}  // namespace burin::cli
