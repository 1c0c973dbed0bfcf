#pragma once

#include "run/source.hpp"

namespace burin {

/// Writes the page for looking through a plan, and notes what it leaves out. Returns its size.
/// `withInputs` adds their outlines and the places of findings, if the inputs can be had.
std::size_t writeReport(PlanSource& source, LayerRange wanted, bool withInputs, const fs::path& output,
                        Context& context);

}  // namespace burin
