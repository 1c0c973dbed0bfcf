#pragma once

#include <optional>
#include <string>

#include "host/analysis/layer_input.hpp"
#include "host/plan.hpp"

namespace burin {

enum class PlotColour : std::uint8_t { kAuto, kLaser, kRegion, kStyle, kTime, kPower, kSpeed, kPart };

struct PlotOptions {
  bool svg = false;
  int width = 1400;                       ///< of the longer side, in pixels
  PlotColour colour = PlotColour::kAuto;  ///< by laser if there are several, else by style
  bool marks = true;                      ///< otherwise the input alone is drawn
  bool jumps = false, outline = false, arrows = false, names = false, plate = false, gas = false, findings = false;
  std::optional<Rectangle> window;
};

/// What a picture shows of the inputs, which a plan does not hold.
struct Backdrop {
  InputPaths outline;
  InputPaths solids;  ///< filled where there are no marks
  Findings findings;
  std::string remark;  ///< says what is missing from these, and why
};

/// Of the plate, round or not; empty if the machine has none.
Bounds extentOfPlate(const Machine& machine);

/// The bytes of a PNG or SVG file.
std::string plotLayer(const PlanHeader& plan, const LayerPlan& layer, const Backdrop& backdrop,
                      const PlotOptions& options);

}  // namespace burin
