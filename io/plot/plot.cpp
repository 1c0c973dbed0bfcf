#include "io/plot/plot.hpp"

#include "host/lasers/reach.hpp"
#include "io/plot/colouring.hpp"
#include "io/plot/labels.hpp"
#include "io/plot/overlays.hpp"

namespace burin {
namespace {

constexpr double kLegendMargin = 12;
constexpr std::size_t kLongestPlotName = 40;
constexpr Colour kJumpColour{0.5, 0.5, 0.5};

/// A contour that is cut, between regions or lasers, is a polyline.
bool runsRoundTheEdge(const Block& block) { return block.kind == BlockKind::kContour || block.stage != Stage::kFill; }

Bounds windowFor(const PlanHeader& plan, const LayerPlan& layer, const Backdrop& backdrop, const PlotOptions& options) {
  if (options.window) return Bounds::of(*options.window);
  Bounds box;
  if (!layer.points.empty()) box.add(boundsOf(layer.points));
  if (!backdrop.outline.points.empty()) box.add(boundsOf(backdrop.outline.points));
  for (const Finding& found : backdrop.findings) box.add(vecOf(found.place) * kMmPerGrid);
  if (options.plate) box.add(extentOfPlate(plan.job.machine));
  if (box.empty()) box = {{0, 0}, {10, 10}};
  return box.grown(0.02 * lengthOf(box.size()) + 0.01);
}

class Plot {
 public:
  Plot(const PlanHeader& plan, const LayerPlan& layer, const Backdrop& backdrop, const PlotOptions& options)
      : plan_(plan),
        layer_(layer),
        backdrop_(backdrop),
        options_(options),
        ruler_(options.svg, {1, 1}),
        view_(windowFor(plan, layer, backdrop, options), options.width, ruler_),
        colouring_(plan, layer, options.marks ? options.colour : PlotColour::kPart) {
    std::vector<std::string> names;
    for (const PartRow& part : plan.parts) names.push_back(ruler_.legible(part.name));
    partLabels_ = distinctLabels(std::move(names), "part", kLongestPlotName);
    findWhatShows();
    if (options.names) tags_ = placeNames(ruler_, view_, partBoxes_, partLabels_);
  }

  std::string draw() {
    const std::string title = fmt::format("layer {}, z = {:g} mm", layer_.header.number, layer_.header.z);
    std::vector<LegendEntry> entries = legendEntries();
    double needed = view_.frame().low.x + ruler_.widthOf(title, 13) + 2 * kLegendMargin;
    for (const LegendEntry& entry : entries) needed = std::max(needed, ruler_.widthOf(entry.text, 13) + 60);
    const double width =
        std::round(std::min<double>(std::max({view_.size().x, options_.width / 2.0, needed}), options_.width));
    const Legend legend(std::move(entries), remarks(), ruler_, width - 2 * kLegendMargin);
    Canvas canvas(options_.svg, {width, std::ceil(view_.size().y + legend.height() + 6)});
    drawWindow(canvas);
    view_.drawAxes(canvas);
    canvas.write(view_.frame().low + Vec{10, -11}, title);
    legend.draw(canvas, {kLegendMargin, view_.size().y});
    return canvas.finish();
  }

 private:
  void findWhatShows() {
    const auto shows = [&](std::span<const PlatePoint> points, std::uint32_t part) {
      const Bounds box = boundsOf(points);
      if (view_.window().meets(box)) partBoxes_[part].add(box);
      return view_.window().meets(box);
    };
    for (const Block& block : layer_.blocks) {
      if (shows(layer_.pointsOf(block), block.part)) shown_.push_back(block);
    }
    for (const InputPath& path : backdrop_.outline.paths) shows(backdrop_.outline.pointsOf(path), path.part);
  }

  [[nodiscard]] std::vector<LegendEntry> legendEntries() const {
    std::vector<Block> parts;
    for (const auto& [row, box] : partBoxes_) parts.emplace_back().part = row;
    std::vector<LegendEntry> entries = colouring_.legendOf(options_.marks ? shown_ : parts, partLabels_);
    const std::size_t colours = entries.size();
    if (options_.jumps && options_.marks) entries.push_back({"jumps", kJumpColour, LegendSymbol::kLine});
    if (options_.marks && !backdrop_.outline.paths.empty())
      entries.push_back({"outline of the input", kInk, LegendSymbol::kLine});
    if (const auto plate = legendOfPlate(plan_.job.machine); plate && options_.plate) entries.push_back(*plate);
    if (options_.gas) entries.push_back(legendOfGas(plan_.job.machine));
    std::ranges::move(legendOfFindings(view_, backdrop_.findings), std::back_inserter(entries));
    // A part can be called anything, also "jumps".
    for (std::size_t i = 0; i < entries.size(); ++i) {
      entries[i].text = ruler_.legible(entries[i].text);
      while (i < colours && std::ranges::count(entries, entries[i].text, &LegendEntry::text) > 1)
        entries[i].text += " (part)";
    }
    return entries;
  }

  [[nodiscard]] std::vector<std::string> remarks() const {
    std::vector<std::string> remarks;
    if (partBoxes_.empty()) {
      remarks.push_back(fmt::format("{} in this {}.", options_.marks ? "Nothing is scanned" : "The input has nothing",
                                    options_.window ? "window" : "layer"));
    }
    if (!backdrop_.remark.empty()) remarks.push_back(backdrop_.remark);
    if (options_.plate && !plan_.job.machine.plateBox()) remarks.emplace_back("The machine has no plate.");
    if (options_.names && tags_.size() < partBoxes_.size()) {
      remarks.push_back(fmt::format("{} names do not fit; a smaller --window or a larger --size shows them.",
                                    partBoxes_.size() - tags_.size()));
    }
    return remarks;
  }

  void drawWindow(Canvas& canvas) const {
    cairo_save(canvas.pen());
    canvas.addRectangle(view_.frame().low, view_.frame().size());
    cairo_clip(canvas.pen());
    if (options_.plate) drawPlate(canvas, view_, plan_.job.machine);
    drawSolids(canvas);
    drawOutline(canvas);  // first, or from afar it would hide the marks of thin walls
    if (options_.jumps) drawJumps(canvas);
    for (const bool contours : {false, true}) {
      for (const Block& block : shown_) {
        if (runsRoundTheEdge(block) == contours) drawMarks(canvas, block);
      }
    }
    if (options_.arrows) drawArrows(canvas);
    if (options_.gas) drawGas(canvas, view_, plan_.job.machine);
    cairo_restore(canvas.pen());
    drawNames(canvas, tags_);
    drawFindings(canvas, view_, backdrop_.findings);
  }

  /// `step` is 2 for pairs of points.
  void trace(const Canvas& canvas, std::span<const PlatePoint> points, std::size_t step) const {
    Vec pen{-1, -1};
    for (std::size_t i = 0; i + 1 < points.size(); i += step) {
      const auto line = view_.visible(vecOf(points[i]), vecOf(points[i + 1]));
      if (!line) continue;
      if (step == 2 || pen.x != (*line)[0].x || pen.y != (*line)[0].y) canvas.moveTo((*line)[0]);
      canvas.lineTo(pen = (*line)[1]);
    }
  }

  void drawMarks(const Canvas& canvas, const Block& block) const {
    const double track = 0.5 * plan_.styles[block.style].beam.diameter * view_.scale();
    trace(canvas, layer_.pointsOf(block), isPairs(block.kind) ? 2 : 1);
    if (runsRoundTheEdge(block)) return canvas.stroke(colouring_.ofContour(block), std::clamp(track, 1.1, 2.6));
    // A thin wall or an open line stands alone, and must not fade like the lines of a hatch.
    const bool wall = block.region == Region::kThinWall;
    const double least = wall ? 0.8 : block.kind == BlockKind::kHatch ? 0.15 : 0.5;
    canvas.stroke(colouring_.of(block), std::clamp(track, least, wall ? 2.0 : 1.2));
  }

  void drawJumps(const Canvas& canvas) const {
    const Block* last = nullptr;
    for (const Block& block : layer_.blocks) {
      const auto points = layer_.pointsOf(block);
      if (last != nullptr && last->laser == block.laser)
        trace(canvas, std::array{layer_.pointsOf(*last).back(), points[0]}, 2);
      if (isPairs(block.kind)) trace(canvas, points.subspan(1), 2);
      canvas.stroke(kJumpColour, 0.6);
      last = &block;
    }
  }

  void drawSolids(const Canvas& canvas) const {
    // Cairo's numbers overflow at some millions of pixels; what lies that far out does not show.
    const Bounds near = view_.window().grown(2e4 / view_.scale());
    std::map<std::uint32_t, std::vector<InputPath>> byPart;
    for (const InputPath& loop : backdrop_.solids.paths) byPart[loop.part].push_back(loop);
    for (const auto& [part, loops] : byPart) {
      for (const InputPath& loop : loops) {
        cairo_new_sub_path(canvas.pen());
        for (const PlatePoint point : backdrop_.solids.pointsOf(loop)) {
          canvas.lineTo(view_.pixelOf({std::clamp<double>(point.x, near.low.x, near.high.x),
                                       std::clamp<double>(point.y, near.low.y, near.high.y)}));
        }
      }
      canvas.fill(paletteColour(part), 0.22);
    }
  }

  void drawOutline(const Canvas& canvas) const {
    for (const InputPath& path : backdrop_.outline.paths) {
      trace(canvas, backdrop_.outline.pointsOf(path), path.pairs + 1);
      if (options_.marks) {
        canvas.stroke(kInk, std::clamp(0.03 * view_.scale(), 0.6, 1.2));
      } else {
        canvas.stroke(paletteColour(path.part), path.pairs != 0 ? std::clamp(0.04 * view_.scale(), 0.15, 1.0) : 1.3);
      }
    }
  }

  void drawArrows(Canvas& canvas) const {
    ArrowField arrows(canvas, view_);
    for (const Block& block : shown_) arrows.draw(layer_.pointsOf(block), isPairs(block.kind), colouring_.of(block));
    if (options_.marks) return;
    for (const InputPath& path : backdrop_.outline.paths)
      arrows.draw(backdrop_.outline.pointsOf(path), path.pairs != 0, paletteColour(path.part));
  }

  const PlanHeader& plan_;
  const LayerPlan& layer_;
  const Backdrop& backdrop_;
  const PlotOptions& options_;
  Canvas ruler_;
  Viewport view_;
  Colouring colouring_;
  std::vector<std::string> partLabels_;
  std::vector<Block> shown_;                   ///< those that may reach into the window
  std::map<std::uint32_t, Bounds> partBoxes_;  ///< of those, and of such outlines
  std::vector<NameTag> tags_;
};

}  // namespace

Bounds extentOfPlate(const Machine& machine) {
  const std::optional<Rectangle> rectangle = machine.plateBox();
  if (!rectangle) return {};
  const Bounds box = Bounds::of(*rectangle);
  if (!machine.plateDiameter) return box;
  const Vec half{std::min(box.size().x, *machine.plateDiameter) / 2,
                 std::min(box.size().y, *machine.plateDiameter) / 2};
  return {box.centre() - half, box.centre() + half};
}

std::string plotLayer(const PlanHeader& plan, const LayerPlan& layer, const Backdrop& backdrop,
                      const PlotOptions& options) {
  return Plot(plan, layer, backdrop, options).draw();
}

}  // namespace burin
