#pragma once

#include "host/strategy/insets.hpp"
#include "host/strategy/tagged_lines.hpp"

namespace burin {

/// Adds the contours of one stage, cluster by cluster and from the outside in. Where one passes from one territory
/// into another it is cut into open lines, each in its territory's style.
void addContours(const Build& build, int layer, std::span<const Territory> territories, Stage stage, Insets& insets,
                 TaggedLines& out);

}  // namespace burin
