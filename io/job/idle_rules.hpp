// When one setting leaves another idle.
#pragma once

#include <string>
#include <vector>

#include "io/job/key_origins.hpp"

namespace burin {

struct IdleRule {
  std::vector<std::string> keys;    ///< one that ends in a dot stands for all under it
  std::vector<std::string> causes;  ///< keys beside them, keys of the machine, or `parts`
  std::string reason;

  [[nodiscard]] bool covers(const std::string& key) const {
    return std::ranges::any_of(
        keys, [&](const std::string& own) { return own.ends_with('.') ? key.starts_with(own) : key == own; });
  }
};

/// Those that hold. The first that covers a key gives its reason.
using IdleRules = std::vector<IdleRule>;

IdleRules idleRulesOf(const Exposure& exposure, const Machine& machine);
/// For the keys of a strategy that its regions do not have.
IdleRules idleRulesOf(const UsedStrategy& used, const Machine& machine);
/// For the keys of the machine, and of each laser.
IdleRules idleRulesOf(const Job& job);

}  // namespace burin
