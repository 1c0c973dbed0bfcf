#pragma once

#include "host/lasers/workload.hpp"

namespace burin {

/// Which laser scans what, before any block is cut or moved.
struct Draft {
  /// A whole unit, or the vectors from `first` up to `end` of its block.
  struct Portion {
    std::uint32_t unit = 0, first = 0, end = 0;
    std::uint8_t laser = 0;
  };

  std::vector<Portion> portions;  ///< in the order of the units
  double expectedTime = 0;
};

/// No schedule of the draft is quicker.
double leastTimeOf(const Draft& draft, const Workload& work);

/// Sets the layer's blocks, in the order in which their lasers should try to scan them.
void applyDraft(const Draft& draft, const Workload& work, const PlanHeader& plan, LayerPlan& layer);

}  // namespace burin
