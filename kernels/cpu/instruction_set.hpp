#pragma once

#include <string>
#include <vector>

namespace burin::kernels {

/// The vector instruction sets that both this build and this processor have, best first, in lower case.
std::vector<std::string> instructionSets();

std::string currentInstructionSet();

/// Makes the whole process use one of instructionSets(), as Highway has one switch for all. So it is for a program's
/// start, not for a run. False if there is no such set.
bool useInstructionSet(const std::string& name);

}  // namespace burin::kernels
