#pragma once

#include "cli/arguments.hpp"

namespace burin::cli {

/// Returns the exit status. `team` is null outside an MPI run.
int runCommand(const Arguments& arguments, Team* team);

}  // namespace burin::cli
