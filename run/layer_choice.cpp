#include "run/layer_choice.hpp"

#include "run/stored_source.hpp"

namespace burin {
namespace {

std::vector<LayerHeader> layerHeadersOf(PlanSource& source, Context& context) {
  std::vector<LayerHeader> headers;
  if (const auto* stored = dynamic_cast<const StoredSource*>(&source)) {
    for (const LayerSummary& layer : stored->plan().layers()) headers.push_back(layer.header);
    return headers;
  }
  std::string why;
  const Build* build = source.openInputs(context, why);
  for (const int number : layersIn(source.clamp({}))) headers.push_back(build->layer(number));
  return headers;
}

/// The middle layer; or the next that has anything, as thicker layers leave some empty.
int middleLayerOf(PlanSource& source, Context& context) {
  const LayerRange all = source.clamp({});
  const int middle = (all.first + all.last) / 2;
  if (const auto* stored = dynamic_cast<const StoredSource*>(&source)) {
    for (const LayerSummary& layer : stored->plan().layers()) {
      if (layer.header.number >= middle && layer.blockCount > 0) return static_cast<int>(layer.header.number);
    }
    return middle;
  }
  std::string why;
  std::optional<int> next;
  for (const BuildEntry& entry : source.openInputs(context, why)->entries()) {
    const auto own = std::ranges::lower_bound(entry.heights, middle, {}, &Height::layer);
    if (own != entry.heights.end()) next = std::min(next.value_or(own->layer), own->layer);
  }
  return next.value_or(middle);
}

}  // namespace

int chooseLayer(PlanSource& source, const LayerChoice& choice, Context& context) {
  const LayerRange all = source.clamp({});
  if (!choice.given()) return middleLayerOf(source, context);
  if (!choice.z) {
    if (choice.number >= all.first && choice.number <= all.last) return choice.number;
    throw InputError("--layer {}: {} has layers {} to {}", choice.number, source.name(), all.first, all.last);
  }
  const std::vector<LayerHeader> layers = layerHeadersOf(source, context);
  const double bottom = tidyLength(layers[0].z - layers[0].thickness);
  const auto found = std::ranges::lower_bound(layers, *choice.z - kSameHeight, {}, &LayerHeader::z);
  if (found != layers.end() && *choice.z >= bottom - kSameHeight) return static_cast<int>(found->number);
  throw InputError("--z {:g}: the layers of {} reach from z = {:g} to {:g} mm", *choice.z, source.name(), bottom,
                   layers.back().z);
}

LayerPlan fetchLayer(PlanSource& source, int number, Context& context) {
  source.prepare({number, number}, context);
  LayerPlan kept;
  visitLayers(source, {number}, context, [&](const LayerPlan& layer) { return [&] { kept = layer; }; });
  return kept;
}

bool isBareGeometry(const JobRequest& request) {
  return std::ranges::none_of(request.inputs,
                              [](const fs::path& input) { return namesPlan(input) || isJobFile(input); });
}

}  // namespace burin
