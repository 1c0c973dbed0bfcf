#pragma once

#include <string>

#include "io/plan/plan_reader.hpp"

namespace burin {

/// A page that needs no other file and no network. If the plan is too large for `budgetBytes` of geometry (which
/// base64 makes a third larger), it holds a sample, and says what it left out.
std::string makeReport(const PlanReader& plan, LayerRange wanted, std::size_t budgetBytes = 30'000'000);

}  // namespace burin
