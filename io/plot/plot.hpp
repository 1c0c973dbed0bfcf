#pragma once

#include <optional>

#include "host/plan.hpp"
#include "io/files/writer.hpp"

namespace burin {

enum class PlotColour : std::uint8_t { kAuto, kLaser, kRegion, kStyle, kTime };

struct PlotOptions {
  bool svg = false;
  int width = 1400;                       ///< of the longer side, in pixels
  PlotColour colour = PlotColour::kAuto;  ///< by laser if there are several, else by style
  bool jumps = false;
  std::optional<Rectangle> window;
};

void plotLayer(const PlanHeader& plan, const LayerPlan& layer, const PlotOptions& options, Writer& out);

}  // namespace burin
