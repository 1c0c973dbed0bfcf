#include "run/plot.hpp"

#include "io/files/text.hpp"
#include "run/outputs.hpp"
#include "run/plan_inputs.hpp"

namespace burin {
namespace {

/// The inputs are opened only if something of theirs is asked for.
Backdrop backdropFor(PlanSource& source, const LayerPlan& layer, const PlotOptions& options, Context& context) {
  Backdrop backdrop;
  if (!options.outline && !options.findings) return backdrop;
  const auto number = static_cast<int>(layer.header.number);
  PlanInputs inputs(source, context);
  if (options.findings) inputs.recoverFindings({number});
  if (inputs.build() == nullptr) {
    const char* lost = !options.findings ? "the outline is"
                       : options.outline ? "outline and findings are"
                                         : "findings are";
    context.warn(fmt::format("{}, so {} not drawn", inputs.whyMissing(), lost));
    backdrop.remark = fmt::format("{}, so {} not drawn.", inputs.whyMissing(), lost);
    return backdrop;
  }
  if (options.outline) backdrop.outline = rawPathsAt(*inputs.build(), number, false);
  if (options.findings) {
    backdrop.findings = inputs.findingsOf(layer);
    backdrop.remark = inputs.limitOfFindings();
  }
  return backdrop;
}

/// Also gives the layer its header.
Backdrop inputAlone(PlanSource& source, int number, LayerPlan& layer, Context& context) {
  const PlanInputs inputs(source, context);
  const Build* build = inputs.build();
  if (build == nullptr) throw InputError("--no-marks draws the inputs, but {}", inputs.whyMissing());
  for (const std::string& warning : build->warnings()) context.warn(warning);
  layer.header = build->layer(number);
  return {rawPathsAt(*build, number, true), solidsAt(*build, number),
          placeEach(*build, number, inputFindingsAt(*build, number)), ""};
}

}  // namespace

PlotResult writePlot(PlanSource& source, const LayerChoice& choice, PlotOptions options, const fs::path& output,
                     Context& context) {
  options.svg = endsWithWord(output.string(), ".svg");
  if (!options.svg && !endsWithWord(output.string(), ".png"))
    throw InputError("{}: the picture's name must end in .png or .svg", output.string());
  const int number = chooseLayer(source, choice, context);
  LayerPlan layer = options.marks ? fetchLayer(source, number, context) : LayerPlan();
  const Backdrop backdrop =
      options.marks ? backdropFor(source, layer, options, context) : inputAlone(source, number, layer, context);
  const std::string picture = plotLayer(source.header(), layer, backdrop, options);
  context.checkpoint();
  writeOutput(output, source.files(), context, [&](Writer& out) { out.put(picture); });
  const Bounds window = options.window ? Bounds::of(*options.window) : Bounds::everything();
  Findings marked = backdrop.findings;
  std::erase_if(marked, [&](const Finding& found) { return !window.holds(vecOf(found.place) * kMmPerGrid); });
  return {summaryOf(layer), backdrop.outline.paths.size(), std::move(marked)};
}

}  // namespace burin
