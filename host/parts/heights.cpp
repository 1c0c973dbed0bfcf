#include "host/parts/heights.hpp"

#include "host/error.hpp"
#include "host/limits.hpp"

namespace burin {
namespace {

/// No powder layer is this thick (mm), unless a file's layers all are.
constexpr double kThickestLayer = 0.25;

void checkLayerCount(double count) {
  if (count > limits::kLayers) throw InputError("the build has {:.0f} layers; the limit is {}", count, limits::kLayers);
}

/// A first layer has nothing below it to measure from, so it borrows from the next, or from the job.
double firstThickness(std::span<const Height> heights, double fallback) {
  const double z = heights[0].z;
  const double own = z > kSameHeight && z <= 1 ? z : fallback;
  if (heights.size() == 1) return own;
  // With one step, only its size can tell that it is a gap.
  return heights.size() == 2 && heights[1].thickness > std::max(1.0, 10 * own) && z > kSameHeight
             ? own
             : heights[1].thickness;
}

/// A step of several usual layers is a gap if it is too thick for powder, or stands alone and skips whole layers.
std::vector<Height> withGapsFilled(std::vector<Height> heights, const SourceInfo& info,
                                   std::vector<std::string>& warnings) {
  const double usual = heights.size() > 2 ? usualThickness(std::span(heights).subspan(1)) : heights[0].thickness;
  const auto isUsual = [&](std::size_t i) {
    return i == 0 || i == heights.size() || heights[i].thickness < 1.5 * usual;
  };
  std::vector<Height> filled{heights[0]};
  std::size_t gaps = 0;
  std::string first;
  for (std::size_t i = 1; i < heights.size(); ++i) {
    Height height = heights[i];
    const bool skipsLayers = !info.statesThicknesses && isUsual(i - 1) && isUsual(i + 1) &&
                             std::abs(std::remainder(height.thickness, usual)) < 0.1 * usual;
    if (height.thickness > 2.5 * usual && (height.thickness > kThickestLayer || skipsLayers)) {
      const double below = heights[i - 1].z;
      const double count = std::round(height.thickness / usual) - 1;
      checkLayerCount(static_cast<double>(filled.size()) + count);
      const double step = (height.thickness - usual) / count;
      for (int k = 1; k <= count; ++k)
        filled.push_back({tidyLength(below + k * step), tidyLength(step), height.firstSlice, height.firstSlice, 0});
      height.thickness = usual;
      if (i == 1 && !info.thickness) filled[0].thickness = usual;
      if (gaps++ == 0) first = fmt::format("between z = {:g} and {:g} mm", below, height.bottom());
    }
    filled.push_back(height);
  }
  if (gaps > 0) {
    warnings.push_back(fmt::format("{}: it has no layers {}{}; empty layers of {:g} mm fill the gap", info.path, first,
                                   gaps > 1 ? fmt::format(", the first of {} such places", gaps) : "", usual));
  }
  return filled;
}

std::vector<Height> stretched(const std::vector<Height>& heights, double factor) {
  const double bottom = heights.front().bottom();
  const double pitch = (heights.back().z - bottom) / static_cast<double>(heights.size());
  const double count = std::round(static_cast<double>(heights.size()) * factor);
  if (count > limits::kLayers) throw InputError("scale gives {} layers; the limit is {}", count, limits::kLayers);
  std::vector<Height> result;
  for (int i = 0; i < std::max(static_cast<int>(count), 1); ++i) {
    const double middle = bottom + (i + 0.5) * pitch / factor;
    Height height = *std::ranges::lower_bound(heights.begin(), heights.end() - 1, middle, {}, &Height::z);
    height.z = tidyLength(bottom + (i + 1) * pitch);
    height.thickness = tidyLength(pitch);
    result.push_back(height);
  }
  return result;
}

}  // namespace

std::vector<Height> heightsOf(const SourceInfo& info, double scaleZ, double fallbackThickness,
                              std::vector<std::string>& warnings) {
  std::vector<Height> heights;
  for (std::uint32_t slice = 0; slice < info.heights.size(); ++slice) {
    const double z = tidyLength(info.heights[slice]);
    if (heights.empty() || z - heights.back().z > kSameHeight) {
      heights.push_back({z, heights.empty() ? 0 : tidyLength(z - heights.back().z), slice, slice, 0});
    }
    heights.back().endSlice = slice + 1;
  }
  if (heights.empty()) return heights;
  heights[0].thickness = info.thickness.value_or(firstThickness(heights, fallbackThickness));
  if (info.body) return heights;
  heights = withGapsFilled(std::move(heights), info, warnings);
  return scaleZ == 1 ? heights : stretched(heights, scaleZ);
}

double usualThickness(std::span<const Height> heights) {
  std::vector<double> steps;
  for (const Height& height : heights) steps.push_back(height.thickness);
  if (steps.empty()) return 0;
  std::ranges::sort(steps);
  const double median = steps[(steps.size() - 1) / 2];
  const double quartile = steps[(steps.size() - 1) / 4];
  return median > kThickestLayer && quartile <= kThickestLayer ? quartile : median;
}

std::vector<LayerHeader> mergeHeights(std::vector<Height*> all) {
  std::ranges::stable_sort(all, {}, &Height::z);
  std::vector<LayerHeader> layers;
  const auto addLayer = [&](double z, double firstThickness) {
    layers.push_back(
        {std::ssize(layers) + 1, z, layers.empty() ? firstThickness : tidyLength(z - layers.back().z), 0, 0});
  };
  for (auto first = all.begin(), end = first; first != all.end(); first = end) {
    const Height& height = **first;
    const Height* thickest = &height;
    for (; end != all.end() && (*end)->z - height.z <= kSameHeight; ++end) {
      if ((*end)->thickness > thickest->thickness) thickest = *end;
    }
    // No part asks for what lies between the last layer and the bottom of this one.
    const double below = layers.empty() ? thickest->bottom() : layers.back().z;
    const double empty = std::max(std::round((thickest->bottom() - below) / thickest->thickness), 0.0);
    checkLayerCount(static_cast<double>(layers.size()) + empty + 1);
    for (int k = 1; k <= empty; ++k) addLayer(tidyLength(below + (thickest->bottom() - below) * k / empty), 0);
    addLayer(height.z, height.thickness);
    for (Height* same : std::span(first, end)) same->layer = static_cast<int>(layers.size());
  }
  return layers;
}

void numberOwnLayers(std::span<Height> heights, const LayerHeader& lowest) {
  int number = heights.front().layer;
  if (heights.back().layer - number >= std::ssize(heights)) {
    const double below = (heights.front().bottom() - (lowest.z - lowest.thickness)) / usualThickness(heights);
    number = 1 + static_cast<int>(std::clamp(std::round(below), 0.0, double{limits::kLayers}));
  }
  for (Height& height : heights) height.ownLayer = number++;
}

}  // namespace burin
