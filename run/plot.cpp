#include "run/plot.hpp"

#include "io/files/text.hpp"
#include "run/outputs.hpp"

namespace burin {

LayerSummary writePlot(PlanSource& source, int number, PlotOptions options, const fs::path& output, Context& context) {
  options.svg = endsWithWord(output.string(), ".svg");
  if (!options.svg && !endsWithWord(output.string(), ".png"))
    throw InputError("{}: the picture's name must end in .png or .svg", output.string());
  if (const LayerRange all = source.clamp({}); number == 0) number = (all.first + all.last) / 2;
  source.prepare(source.clamp({number, number}), context);
  LayerPlan drawn;
  visitLayers(source, {number}, context, [&](const LayerPlan& layer) { return [&] { drawn = layer; }; });
  context.checkpoint();
  writeOutput(output, source.files(), context, [&](Writer& out) { plotLayer(source.header(), drawn, options, out); });
  return summaryOf(drawn);
}

}  // namespace burin
