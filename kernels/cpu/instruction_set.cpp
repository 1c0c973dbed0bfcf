#include "kernels/cpu/instruction_set.hpp"

#include <hwy/highway.h>
#include <hwy/targets.h>

#include <cctype>
#include <cstdint>

namespace burin::kernels {
namespace {

/// Taken once, before any choice narrows what Highway reports.
const std::vector<std::int64_t>& usableTargets() {
  static const std::vector<std::int64_t> targets = hwy::SupportedAndGeneratedTargets();
  return targets;
}

std::string nameOf(std::int64_t target) {
  std::string name = hwy::TargetName(target);
  for (char& letter : name) letter = static_cast<char>(std::tolower(letter));
  return name;
}

}  // namespace

std::vector<std::string> instructionSets() {
  std::vector<std::string> names;
  for (const std::int64_t target : usableTargets()) names.push_back(nameOf(target));
  return names;
}

std::string currentInstructionSet() { return nameOf(hwy::SupportedAndGeneratedTargets().front()); }

bool useInstructionSet(const std::string& name) {
  for (const std::int64_t target : usableTargets()) {
    if (nameOf(target) != name) continue;
    hwy::SetSupportedTargetsForTest(target);
    return true;
  }
  return false;
}

}  // namespace burin::kernels
