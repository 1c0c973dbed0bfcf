#pragma once

#include "io/report/comparison.hpp"
#include "run/layer_choice.hpp"

namespace burin {

/// Draws the variants of a comparison at one height, and their details at one place, where they have those.
class VariantPainter {
 public:
  VariantPainter(const LayerChoice& choice, std::size_t variants) : choice_(choice), variants_(variants) {}

  /// Without a choice, the first variant's layer is the middle one of `filledLayers`, and the others follow it.
  VariantPictures paint(PlanSource& source, std::span<const LayerHeader> filledLayers, Context& context);

 private:
  int layerFor(PlanSource& source, std::span<const LayerHeader> filledLayers, Context& context);
  Rectangle detailOf(const LayerPlan& layer);

  LayerChoice choice_;
  std::size_t variants_;
  std::optional<double> z_;
  std::optional<Bounds> detail_;
};

}  // namespace burin
