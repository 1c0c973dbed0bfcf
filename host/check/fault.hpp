#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "host/bounds.hpp"

namespace burin {

/// Something wrong in one layer of a plan.
struct Fault {
  std::string kind;
  std::string text;                     ///< starts with the kind, unless the layer is beyond checking
  std::optional<std::uint32_t> part{};  ///< row of the parts
  std::optional<Vec> place{};           ///< on the plate
};

inline std::vector<std::string> textsOf(const std::vector<Fault>& faults) {
  std::vector<std::string> texts;
  texts.reserve(faults.size());
  for (const Fault& fault : faults) texts.push_back(fault.text);
  return texts;
}

}  // namespace burin
