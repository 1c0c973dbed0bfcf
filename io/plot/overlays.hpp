// What a plot can show besides the marks.
#pragma once

#include <map>
#include <set>

#include "host/plan.hpp"
#include "io/plot/legend.hpp"
#include "io/plot/viewport.hpp"

namespace burin {

/// Nothing if the machine has no plate.
std::optional<LegendEntry> legendOfPlate(const Machine& machine);
void drawPlate(Canvas& canvas, const Viewport& view, const Machine& machine);

LegendEntry legendOfGas(const Machine& machine);
/// Arrows that come in over the upwind edge of the frame.
void drawGas(Canvas& canvas, const Viewport& view, const Machine& machine);

/// A line for each kind that is in the window, with the letter of its rings.
std::vector<LegendEntry> legendOfFindings(const Viewport& view, const Findings& findings);
void drawFindings(Canvas& canvas, const Viewport& view, const Findings& findings);

struct NameTag {
  std::string text;
  Bounds box;  ///< in pixels
};

/// Each in the middle of what shows of its part, or just above or below. One that would cover another is left out.
std::vector<NameTag> placeNames(const Canvas& ruler, const Viewport& view, const std::map<std::uint32_t, Bounds>& parts,
                                const std::vector<std::string>& labels);
void drawNames(Canvas& canvas, const std::vector<NameTag>& tags);

/// Arrowheads on lines, as many as can be told apart.
class ArrowField {
 public:
  ArrowField(Canvas& canvas, const Viewport& view) : canvas_(canvas), view_(view) {}
  void draw(std::span<const PlatePoint> points, bool pairs, const Colour& colour);

 private:
  Canvas& canvas_;
  const Viewport& view_;
  std::set<std::array<int, 3>> taken_;  ///< squares of the picture, for strokes and for lines
};

}  // namespace burin
