// The slice extension.
#pragma once

#include "host/slices.hpp"
#include "io/three_mf/package.hpp"

namespace burin::three_mf {

struct PlacedStack {
  Element stack;
  std::vector<Element> slices;
  Affine toPlate;      ///< from the units of the stack's own part
  bool filled = true;  ///< otherwise even its closed polygons are lines
};

/// With those of the stacks that it refers to.
std::vector<Element> slicesOf(const Element& stack, Package& package);

/// Adds the heights to `info`. Refuses a transform that tilts the slices.
std::shared_ptr<const SliceSource> stackSource(PlacedStack stack, SourceInfo info, const Package& package);

}  // namespace burin::three_mf
