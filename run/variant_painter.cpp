#include "run/variant_painter.hpp"

#include "io/plot/plot.hpp"

namespace burin {

int VariantPainter::layerFor(PlanSource& source, std::span<const LayerHeader> filledLayers, Context& context) {
  if (choice_.given() || filledLayers.empty()) return chooseLayer(source, choice_, context);
  const double z = *(z_ = z_.value_or(filledLayers[(filledLayers.size() - 1) / 2].z));
  return static_cast<int>(
      std::ranges::min(filledLayers, {}, [&](const LayerHeader& layer) { return std::abs(layer.z - z); }).number);
}

Rectangle VariantPainter::detailOf(const LayerPlan& layer) {
  constexpr double kSide = 8;
  const auto isInside = [&](PlatePoint point) { return detail_ && detail_->holds(vecOf(point)); };
  if (std::ranges::none_of(layer.points, isInside)) {
    // On the longest contour, if there is one, and a little way in: there the edge and the fill both show.
    const Block& block = *std::ranges::max_element(layer.blocks, {}, [](const Block& each) {
      return std::pair(each.kind == BlockKind::kContour, each.markLength);
    });
    const Vec start = vecOf(layer.points[block.first]);
    Bounds box;
    for (const PlatePoint point : layer.pointsOf(block)) box.add(vecOf(point));
    const Vec inwards = box.centre() - start;
    const Vec centre =
        start + Vec{std::clamp(inwards.x, -0.4 * kSide, 0.4 * kSide), std::clamp(inwards.y, -0.4 * kSide, 0.4 * kSide)};
    detail_ = Bounds{centre, centre}.grown(kSide / 2);
  }
  const Bounds box = detail_.value_or(Bounds());
  return {box.low.x, box.low.y, box.high.x, box.high.y};
}

VariantPictures VariantPainter::paint(PlanSource& source, std::span<const LayerHeader> filledLayers, Context& context) {
  // A picture takes some 100 kB, and a grid can have 1,000 variants.
  constexpr std::size_t kMostInFull = 100;
  const bool inFull = variants_ <= kMostInFull;
  VariantPictures pictures;
  pictures.layer = layerFor(source, filledLayers, context);
  LayerPlan layer;
  FunctionSink sink([&](const LayerPlan& fed) { return [&] { layer = fed; }; });
  source.feed(feedOf({static_cast<int>(pictures.layer)}), sink, context);
  PlotOptions options;
  options.width = inFull ? 520 : 240;
  options.colour = PlotColour::kTime;
  pictures.whole = plotLayer(source.header(), layer, {}, options);
  if (!inFull || layer.blocks.empty()) return pictures;
  options.width = 420;
  options.colour = PlotColour::kAuto;
  options.window = detailOf(layer);
  pictures.detail = plotLayer(source.header(), layer, {}, options);
  return pictures;
}

}  // namespace burin
