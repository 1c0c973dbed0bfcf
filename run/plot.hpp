#pragma once

#include "io/plot/plot.hpp"
#include "run/layer_choice.hpp"

namespace burin {

struct PlotResult {
  LayerSummary layer;
  std::size_t inputPaths = 0;
  Findings findings;  ///< those that are marked
};

/// Draws one layer of a plan or a job, in the form that the output's name ends in. Without marks nothing is planned:
/// the input is drawn as it is, with what has to be mended in it.
PlotResult writePlot(PlanSource& source, const LayerChoice& choice, PlotOptions options, const fs::path& output,
                     Context& context);

}  // namespace burin
