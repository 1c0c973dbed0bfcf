#include "io/job/key_origins.hpp"

#include <fmt/core.h>

#include <set>

namespace burin {
namespace {

std::vector<UsedRegion> regionsInUse(const LayerStrategy& strategy, const KeyScopes& keys, const BuildEntry& entry) {
  std::vector<UsedRegion> regions;
  const auto addIfSet = [&](const auto& exposure, Region region) {
    if (exposure) regions.push_back({region, &*exposure, keys.within(nameOf(region))});
  };
  const auto addZones = [&](const std::vector<SkinZone>& zones, Region region) {
    for (std::size_t i = 0; i < zones.size(); ++i)
      regions.push_back({region, &zones[i], keys.within(fmt::format("{}.{}", nameOf(region), i))});
  };
  if (entry.support() && !entry.finished()) {
    addIfSet(strategy.support, Region::kSupport);
    return regions;
  }
  regions.push_back({Region::kCore, &strategy, keys});
  if (entry.finished()) return regions;
  addZones(strategy.downskin, Region::kDownskin);
  addZones(strategy.upskin, Region::kUpskin);
  if (entry.futureHoles) addIfSet(strategy.futureHole, Region::kFutureHole);
  addIfSet(strategy.small, Region::kSmall);
  addIfSet(strategy.large, Region::kLarge);
  addIfSet(strategy.can, Region::kCan);
  return regions;
}

}  // namespace

KeyScopes KeyScopes::within(const std::string& key) const {
  // A list is replaced whole, so only the nearest counts.
  const std::string list = key.substr(0, key.find('.'));
  std::vector<std::string> paths;
  for (const std::string& path : paths_) {
    if (!loaded_->given.contains(path + list)) continue;
    paths.push_back(path + key + ".");
    // Except that array.vary reaches into one.
    if (list != key && path.find(".array.vary.") == std::string::npos) break;
  }
  paths.insert(paths.end(), paths_.begin(), paths_.end());
  return {*loaded_, std::move(paths)};
}

std::vector<std::string> KeyScopes::candidatesOf(const std::string& key) const {
  std::vector<std::string> candidates;
  for (const std::string& path : paths_) candidates.push_back(path + key);
  if (const std::size_t beam = key.find(".beam."); beam != std::string::npos) {
    for (const std::string& path : paths_) candidates.push_back(path + key.substr(beam + 1));
  }
  return candidates;
}

std::vector<std::string> KeyScopes::placesOf(const std::string& key) const {
  std::vector<std::string> places = candidatesOf(key);
  std::erase_if(places, [&](const std::string& place) { return !loaded_->given.contains(place); });
  return places;
}

std::string KeyScopes::nameOf(const std::string& key) const {
  const std::vector<std::string> places = placesOf(key);
  return places.empty() ? paths_.back() + key : places.front();
}

KeySource KeyScopes::sourceOf(const std::string& key) const {
  KeySource last = KeySource::kProgram;
  for (const std::string& place : candidatesOf(key)) {
    last = std::max(last, loaded_->sourceOf(place));
    if (loaded_->given.contains(place)) break;
  }
  return last;
}

std::vector<UsedStrategy> usedStrategies(const LoadedJob& loaded, const Build& build) {
  std::vector<UsedStrategy> used;
  std::set<std::tuple<std::string, std::size_t, std::size_t, bool, bool, bool>> seen;
  const auto addGroup = [&](const BuildEntry& entry, const CopyGroup& group) {
    std::vector<std::string> paths{"strategy."};
    for (const char* key : {"strategy", "array.vary.x", "array.vary.y", "array.vary.copies"}) {
      const std::string own = fmt::format("parts.{}.{}", entry.settings - build.job().parts.data(), key);
      if (loaded.given.contains(own)) paths.insert(paths.begin(), own + ".");
    }
    const KeyScopes base(loaded, paths);
    const std::vector<LayerOverride>& overrides = group.strategy->overrides;
    const auto add = [&](const LayerStrategy& strategy, std::size_t index) {
      if (!seen.emplace(paths[0], group.firstCopy, index, entry.support(), entry.finished(),
                        entry.futureHoles != nullptr)
               .second)
        return;
      const KeyScopes keys = index < overrides.size() ? base.within(fmt::format("overrides.{}", index)) : base;
      used.push_back({&strategy, keys, &entry, regionsInUse(strategy, keys, entry)});
    };
    const auto layersUnder = [&](const LayerOverride& other) {
      if (entry.finished()) return std::ptrdiff_t{0};
      return std::ranges::upper_bound(entry.heights, other.layers[1], {}, &Height::layer) -
             std::ranges::lower_bound(entry.heights, other.layers[0], {}, &Height::layer);
    };
    std::ptrdiff_t plain = std::ssize(entry.heights);
    for (const LayerOverride& other : overrides) plain -= layersUnder(other);
    if (plain > 0) add(*group.strategy, overrides.size());
    for (std::size_t index = 0; index < overrides.size(); ++index) {
      if (layersUnder(overrides[index]) > 0) add(overrides[index], index);
    }
  };
  for (const BuildEntry& entry : build.entriesOfFiles()) {
    for (const CopyGroup& group : entry.groups) addGroup(entry, group);
  }
  return used;
}

}  // namespace burin
