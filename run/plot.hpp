#pragma once

#include "io/plot/plot.hpp"
#include "run/source.hpp"

namespace burin {

/// Draws one layer, or the middle one if `number` is 0, in the form that the output's name ends in.
LayerSummary writePlot(PlanSource& source, int number, PlotOptions options, const fs::path& output, Context& context);

}  // namespace burin
