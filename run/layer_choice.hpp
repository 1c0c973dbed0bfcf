#pragma once

#include <optional>

#include "run/source.hpp"

namespace burin {

/// One layer, by its number or by a height in it. With neither, the middle one.
struct LayerChoice {
  int number = 0;
  std::optional<double> z;

  [[nodiscard]] bool given() const { return number != 0 || z; }
};

/// A layer reaches from above its bottom up to its z. Throws InputError if there is no such layer.
int chooseLayer(PlanSource& source, const LayerChoice& choice, Context& context);

/// Plans or reads it, with its warnings.
LayerPlan fetchLayer(PlanSource& source, int number, Context& context);

/// Whether the inputs are slices or meshes alone: no plan, and no job that says how to scan them.
bool isBareGeometry(const JobRequest& request);

}  // namespace burin
