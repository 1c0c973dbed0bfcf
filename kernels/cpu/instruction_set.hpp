#pragma once

#include <string>
#include <vector>

namespace burin::kernels {

/// The vector instruction sets that both this build and this processor have, best first, in lower case.
std::vector<std::string> instructionSets();

std::string currentInstructionSet();

/// Makes the whole process use one of instructionSets(); call it while no kernel runs. False if there is no such set.
bool useInstructionSet(const std::string& name);

}  // namespace burin::kernels
