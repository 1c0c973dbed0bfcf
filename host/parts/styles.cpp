#include "host/parts/styles.hpp"

namespace burin {

std::string ExposureId::name() const {
  if (region == kThinCore.region && zone == kThinCore.zone) return "thin core";
  const bool isSkin = region == Region::kDownskin || region == Region::kUpskin;
  return isSkin ? fmt::format("{} {}", nameOf(region), zone + 1) : nameOf(region);
}

void forEachExposure(const LayerStrategy& strategy, bool support,
                     const std::function<void(const Exposure&, const ExposureId&)>& visit) {
  const auto visitIfSet = [&](const auto& exposure, Region region) {
    if (exposure) visit(*exposure, {region});
  };
  if (support) return visitIfSet(strategy.support, Region::kSupport);
  visit(strategy, {Region::kCore});
  for (std::size_t i = 0; i < strategy.downskin.size(); ++i) visit(strategy.downskin[i], {Region::kDownskin, i});
  for (std::size_t i = 0; i < strategy.upskin.size(); ++i) visit(strategy.upskin[i], {Region::kUpskin, i});
  visitIfSet(strategy.futureHole, Region::kFutureHole);
  visitIfSet(strategy.small, Region::kSmall);
  visitIfSet(strategy.large, Region::kLarge);
  visitIfSet(strategy.can, Region::kCan);
}

std::uint32_t StyleTable::add(const Style& style, const AdjacentTimes& times) {
  for (std::uint32_t row = 0; row < styles_.size(); ++row) {
    const Style& other = styles_[row];
    if (other.name == style.name && other.beam == style.beam && other.material == style.material &&
        adjacentTimes_[row] == times)
      return row;
  }
  styles_.push_back(style);
  adjacentTimes_.push_back(times);
  return size32(styles_) - 1;
}

StrategyStyles StyleTable::add(const LayerStrategy& strategy, bool support) {
  StrategyStyles rows;
  forEachExposure(strategy, support, [&](const Exposure& exposure, const ExposureId& id) {
    const HatchSettings& hatch = exposure.hatch;
    RegionStyles& own = rows.regions[id];
    own.fill = add({id.name(), exposure.beam, exposure.material},
                   {hatch.minTimeBetweenAdjacent, hatch.maxTimeBetweenAdjacent, hatch.pattern == Pattern::kHexagons});
    if (exposure.contour.preCount + exposure.contour.postCount > 0)
      own.contour = add({id.name() + " contour", exposure.contour.beam, exposure.material});
  });
  if (strategy.thinWall.enabled && !support)
    rows.thinWall = add({nameOf(Region::kThinWall), strategy.thinWall.beam, strategy.material});
  if (strategy.every > 1 && !support)
    rows.thinCore = add({kThinCore.name(), strategy.thinCore.beam, strategy.material});
  return rows;
}

}  // namespace burin
