#pragma once

#include "run/source.hpp"

namespace burin {

/// Writes the page for looking through a plan. Returns its size.
std::size_t writeReport(PlanSource& source, LayerRange wanted, const fs::path& output, Context& context);

}  // namespace burin
