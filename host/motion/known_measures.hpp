#pragma once

#include <algorithm>
#include <span>

#include "host/plan.hpp"
#include "kernels/task.hpp"

namespace burin {

/// Finds what a back end has measured of a block, so that its points need not be read again. It is quickest for blocks
/// in the order of their points.
class KnownMeasures {
 public:
  explicit KnownMeasures(std::span<const kernels::RunMeasure> measures) : measures_(measures) {}

  /// Null unless the block is a whole run, and that was measured.
  const kernels::RunMeasure* of(const Block& block) {
    if (measures_.empty() || block.first > measures_.back().first) return nullptr;
    if (next_ == measures_.size() || measures_[next_].first != block.first) {
      next_ = static_cast<std::size_t>(
          std::ranges::lower_bound(measures_, block.first, {}, &kernels::RunMeasure::first) - measures_.begin());
    }
    const kernels::RunMeasure& found = measures_[next_++];
    return found.first == block.first && found.count == block.count ? &found : nullptr;
  }

 private:
  std::span<const kernels::RunMeasure> measures_;
  std::size_t next_ = 0;
};

}  // namespace burin
