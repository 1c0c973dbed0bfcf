#include "host/build/build.hpp"

#include <algorithm>
#include <set>

#include "host/bounds.hpp"
#include "host/error.hpp"
#include "host/limits.hpp"
#include "host/strategy/rotation.hpp"

namespace burin {
namespace {

/// Heights are float32 in most files; rounding takes that noise out of thicknesses.
double tidyLength(double mm) { return std::round(mm * 1e6) / 1e6; }

/// A first layer has nothing below it to measure from, so it borrows from the next, or from the job.
double firstThickness(std::optional<double> next, double z, double fallback) {
  return next.value_or(z > kSameHeight && z <= 1 ? z : fallback);
}

std::vector<BuildEntry::Height> heightsOf(const SourceInfo& info, double fallbackThickness) {
  std::vector<BuildEntry::Height> heights;
  for (std::uint32_t slice = 0; slice < info.heights.size(); ++slice) {
    const double z = tidyLength(info.heights[slice]);
    if (heights.empty() || z - heights.back().z > kSameHeight) {
      heights.push_back({z, heights.empty() ? 0 : tidyLength(z - heights.back().z), slice, slice, 0});
    }
    heights.back().endSlice = slice + 1;
  }
  if (heights.empty()) return heights;
  const std::optional<double> next = heights.size() > 1 ? std::optional(heights[1].thickness) : std::nullopt;
  heights[0].thickness = info.thickness.value_or(firstThickness(next, heights[0].z, fallbackThickness));
  return heights;
}

/// Scaling along z must not change the layer thickness, so layers are repeated or left out instead.
std::vector<BuildEntry::Height> stretched(const std::vector<BuildEntry::Height>& heights, double factor) {
  const double bottom = heights.front().z - heights.front().thickness;
  const double pitch = (heights.back().z - bottom) / static_cast<double>(heights.size());
  const double count = std::round(static_cast<double>(heights.size()) * factor);
  if (count > limits::kLayers) throw InputError("scale gives {} layers; the limit is {}", count, limits::kLayers);
  std::vector<BuildEntry::Height> result;
  for (int i = 0; i < std::max(static_cast<int>(count), 1); ++i) {
    const double middle = bottom + (i + 0.5) * pitch / factor;
    BuildEntry::Height height =
        *std::ranges::lower_bound(heights.begin(), heights.end() - 1, middle, {}, &BuildEntry::Height::z);
    height.z = tidyLength(bottom + (i + 1) * pitch);
    height.thickness = tidyLength(pitch);
    result.push_back(height);
  }
  return result;
}

int depthOf(const std::vector<SkinZone>& zones) {
  int depth = 0;
  for (const SkinZone& zone : zones) depth += zone.layerCount;
  return depth;
}

void extendReach(BuildEntry& entry, const LayerStrategy& strategy) {
  int can = 0;
  if (strategy.can && !entry.heights.empty()) {
    const double thinnest = std::ranges::min(entry.heights, {}, &BuildEntry::Height::thickness).thickness;
    can = static_cast<int>(std::ceil(strategy.can->thickness / thinnest)) + 1;
  }
  entry.reachBelow = std::max({entry.reachBelow, depthOf(strategy.downskin), can});
  entry.reachAbove = std::max({entry.reachAbove, depthOf(strategy.upskin), can});
}

template <class Visit>
void forEachVariant(const Strategy& strategy, const Visit& visit) {
  visit(strategy);
  for (const LayerStrategy& other : strategy.overrides) visit(other);
}

}  // namespace

void forEachExposure(const LayerStrategy& strategy, bool support,
                     const std::function<void(const Exposure&, const std::string&)>& visit) {
  const auto visitIfSet = [&](const auto& exposure, Region region) {
    if (exposure) visit(*exposure, nameOf(region));
  };
  if (support) return visitIfSet(strategy.support, Region::kSupport);
  visit(strategy, nameOf(Region::kCore));
  for (std::size_t i = 0; i < strategy.downskin.size(); ++i)
    visit(strategy.downskin[i], fmt::format("downskin {}", i + 1));
  for (std::size_t i = 0; i < strategy.upskin.size(); ++i) visit(strategy.upskin[i], fmt::format("upskin {}", i + 1));
  visitIfSet(strategy.futureHole, Region::kFutureHole);
  visitIfSet(strategy.small, Region::kSmall);
  visitIfSet(strategy.large, Region::kLarge);
  visitIfSet(strategy.can, Region::kCan);
}

Build::Build(Job job, const SourceOpener& open) {
  header_.job = std::move(job);
  for (const PartSettings& settings : header_.job.parts) {
    const Sources holes =
        settings.futureHoles.empty() ? Sources{nullptr} : open(settings.futureHoles, settings, header_.job);
    if (holes.size() != 1) throw InputError("{}: future_holes must be a file of one object", settings.futureHoles);
    for (const auto& source : open(settings.file, settings, header_.job)) addEntry(settings, source, holes[0]);
  }
  mergeHeights();
  std::set<const Strategy*> strategies{&header_.job.strategy};
  for (const BuildEntry& entry : entries_) strategies.insert(entry.strategy);
  for (const Strategy* strategy : strategies) {
    forEachVariant(*strategy, [&](const LayerStrategy& variant) {
      if (variant.restrictionAngle == 0) return;
      restrictedRotations_[&variant] = allowedRotations(variant, header_.job.machine.gasDirection, layers_.size());
    });
  }
  for (LayerHeader& layer : layers_) {
    const auto number = static_cast<int>(layer.number);
    layer.rotation = rotationOf(header_.job.strategy.at(number), number);
  }
}

void Build::addEntry(const PartSettings& settings, std::shared_ptr<const SliceSource> source,
                     std::shared_ptr<const SliceSource> futureHoles) {
  BuildEntry& entry = entries_.emplace_back();
  entry.settings = &settings;
  entry.strategy = settings.strategy ? &*settings.strategy : &header_.job.strategy;
  entry.source = source->info().body ? source->cutFor(settings.translate[2]) : std::move(source);
  entry.futureHoles = std::move(futureHoles);
  const SourceInfo& info = entry.source->info();

  entry.heights = heightsOf(info, header_.job.layerThickness);
  if (settings.scale[2] != 1 && !info.body && !entry.heights.empty())
    entry.heights = stretched(entry.heights, settings.scale[2]);
  for (BuildEntry::Height& height : entry.heights) height.z = tidyLength(height.z + settings.translate[2]);

  const auto [columns, rows] = settings.array.count;
  if (header_.parts.size() + info.partNames.size() * static_cast<std::size_t>(columns * rows) > limits::kParts) {
    throw InputError("{}: with its array, the build has more than {} parts, which is the limit", info.path,
                     limits::kParts);
  }
  for (int copy = 0; copy < columns * rows; ++copy) {
    const auto [row, column] = std::div(copy, columns);
    const Vec shift = Vec{settings.translate[0] + column * settings.array.pitch[0],
                          settings.translate[1] + row * settings.array.pitch[1]};
    if (std::max(std::abs(shift.x), std::abs(shift.y)) > kMaxCoordinateMm) {
      throw InputError("{}: its array reaches beyond {} mm from the origin, which is the limit", info.path,
                       kMaxCoordinateMm);
    }
    entry.copies.push_back({roundToGrid(shift.x * kGridPerMm), roundToGrid(shift.y * kGridPerMm)});
  }
  entry.firstPart = size32(header_.parts);
  for (const std::string& label : info.partNames) {
    std::string name = settings.name.empty() ? label : settings.name;
    if (!settings.name.empty() && info.partNames.size() > 1) name += " " + label;
    for (std::size_t copy = 1; copy <= entry.copies.size(); ++copy) {
      header_.parts.push_back({entry.copies.size() > 1 ? fmt::format("{} #{}", name, copy) : name, info.path});
    }
  }

  if (info.styles.empty()) {
    addStyles(*entry.strategy, entry.support());
    forEachVariant(*entry.strategy, [&](const LayerStrategy& variant) { extendReach(entry, variant); });
    return;
  }
  for (const SourceStyle& own : info.styles) {
    Beam beam = entry.strategy->beam;
    beam.power = own.power.value_or(beam.power);
    beam.scanSpeed = own.speed.value_or(beam.scanSpeed);
    beam.diameter = own.diameter.value_or(beam.diameter);
    entry.sourceStyles.push_back(addStyle({"imported", beam, entry.strategy->material}));
  }
  std::vector<Laser>& lasers = header_.job.machine.lasers;
  if (info.lasers > lasers.size() && lasers.size() == 1 && !lasers[0].field) lasers.resize(info.lasers);
  if (info.lasers > lasers.size() && settings.laser == 0) {
    throw InputError("{}: it uses {} lasers, but machine.lasers lists {}", info.path, info.lasers, lasers.size());
  }
}

void Build::mergeHeights() {
  std::vector<BuildEntry::Height*> all;
  for (BuildEntry& entry : entries_) {
    for (BuildEntry::Height& height : entry.heights) all.push_back(&height);
  }
  std::ranges::stable_sort(all, {}, &BuildEntry::Height::z);
  for (BuildEntry::Height* height : all) {
    if (layers_.empty() || height->z - layers_.back().z > kSameHeight) {
      const double thickness = layers_.empty() ? height->thickness : tidyLength(height->z - layers_.back().z);
      layers_.push_back({layerCount() + 1, height->z, thickness, 0, 0});
    }
    height->layer = layerCount();
  }
  if (layers_.size() > limits::kLayers)
    throw InputError("the build has {} layers; the limit is {}", layers_.size(), limits::kLayers);
}

std::uint32_t Build::addStyle(const Style& style, const AdjacentTimes& times) {
  for (std::uint32_t row = 0; row < header_.styles.size(); ++row) {
    const Style& other = header_.styles[row];
    if (other.name == style.name && other.beam == style.beam && other.material == style.material &&
        adjacentTimes_[row] == times)
      return row;
  }
  header_.styles.push_back(style);
  adjacentTimes_.push_back(times);
  return size32(header_.styles) - 1;
}

void Build::addStyles(const Exposure& exposure, const std::string& name) {
  const HatchSettings& hatch = exposure.hatch;
  styleRows_[&exposure.beam] =
      addStyle({name, exposure.beam, exposure.material},
               {hatch.minTimeBetweenAdjacent, hatch.maxTimeBetweenAdjacent, hatch.pattern == Pattern::kHexagons});
  if (exposure.contour.preCount + exposure.contour.postCount > 0) {
    styleRows_[&exposure.contour.beam] = addStyle({name + " contour", exposure.contour.beam, exposure.material});
  }
}

void Build::addStyles(const Strategy& strategy, bool support) {
  forEachVariant(strategy, [&](const LayerStrategy& variant) {
    forEachExposure(variant, support,
                    [&](const Exposure& exposure, const std::string& name) { addStyles(exposure, name); });
    if (variant.thinWall.enabled && !support) {
      styleRows_[&variant.thinWall.beam] =
          addStyle({nameOf(Region::kThinWall), variant.thinWall.beam, variant.material});
    }
  });
}

double Build::rotationOf(const LayerStrategy& strategy, int layer) const {
  if (strategy.restrictionAngle == 0) return plainRotation(strategy, layer);
  return restrictedRotations_.at(&strategy)[static_cast<std::size_t>(layer - 1)];
}

LayerRange Build::clamp(LayerRange range) const {
  if (layers_.empty()) throw InputError("nothing to scan: {} has no layers", entries_.front().source->info().path);
  if (range.first > layerCount())
    throw InputError("--layers starts at {}, but the build has {} layers", range.first, layerCount());
  return {range.first, std::min(range.last, layerCount())};
}

}  // namespace burin
