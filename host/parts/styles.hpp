#pragma once

#include <functional>
#include <map>
#include <string>

#include "host/lasers/schedule.hpp"
#include "host/plan.hpp"

namespace burin {

/// Which of a strategy's exposures is meant.
struct ExposureId {
  Region region = Region::kCore;
  std::size_t zone = 0;  ///< among the skins of one side; 1 in the core is the thin core

  /// As its style is called.
  [[nodiscard]] std::string name() const;
  friend bool operator<(const ExposureId& a, const ExposureId& b) {
    return std::pair(a.region, a.zone) < std::pair(b.region, b.zone);
  }
};

/// The core's own exposure with the beam of `thin_core`, for a core that has `every`.
constexpr ExposureId kThinCore{Region::kCore, 1};

/// Visits the regions that a part can have. A support has only the support region.
void forEachExposure(const LayerStrategy& strategy, bool support,
                     const std::function<void(const Exposure&, const ExposureId&)>& visit);

/// How many layers of a part's core, or of a support, are scanned as one.
inline int everyOf(const LayerStrategy& strategy, bool support) {
  return support && strategy.support ? strategy.support->every : strategy.every;
}

/// Rows of the plan's styles. That of the contour holds only if the region has contours.
struct RegionStyles {
  std::uint32_t fill = 0, contour = 0;
};

/// The rows for one variant of a part's strategy.
struct StrategyStyles {
  std::map<ExposureId, RegionStyles> regions;
  std::uint32_t thinWall = 0;  ///< if thin walls are scanned
  std::uint32_t thinCore = 0;  ///< if the core has `every`
};

/// Numbers styles in the order in which they first come. Equal ones share a row.
class StyleTable {
 public:
  std::uint32_t add(const Style& style, const AdjacentTimes& times = {});
  StrategyStyles add(const LayerStrategy& strategy, bool support);

  [[nodiscard]] const std::vector<Style>& styles() const { return styles_; }
  [[nodiscard]] std::span<const AdjacentTimes> adjacentTimes() const { return adjacentTimes_; }

 private:
  std::vector<Style> styles_;
  std::vector<AdjacentTimes> adjacentTimes_;
};

}  // namespace burin
