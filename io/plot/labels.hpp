// Names for parts and styles in pictures and tables. No two of one list read alike.
#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "host/plan.hpp"

namespace burin {

/// Long names lose their middle. Those that are then alike get their number, from 1, as in "pin (part 3)".
std::vector<std::string> distinctLabels(std::vector<std::string> names, const char* noun, std::size_t mostLetters);

/// By row, for the styles of some blocks: the name, power and speed; and where that is not enough, what else they
/// differ in, or the part that has them.
std::map<std::size_t, std::string> styleLabels(const PlanHeader& plan, std::span<const Block> blocks);

/// As in "unclosed loops".
std::string oddityLabel(Oddity kind);

}  // namespace burin
