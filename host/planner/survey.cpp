#include "host/planner/survey.hpp"

#include <fmt/core.h>

#include <numeric>
#include <set>

#include "host/layer_stream.hpp"
#include "host/parts/level.hpp"
#include "host/parts/plate.hpp"
#include "host/strategy/hatch_fields.hpp"

namespace burin {
namespace {

/// Adds one part's layer, `times` over.
void addRoughly(const SlicePart& part, const Exposure& exposure, bool finished, double times, Survey& survey) {
  double area = 0;
  double points = 0;
  for (std::uint32_t index = 0; index < part.paths.size(); ++index) {
    const PathRole role = part.tags[index].role;
    const bool bounds = isLoop(role) && !finished;
    points += static_cast<double>(part.paths[index].size()) *
              (bounds ? exposure.contour.preCount + exposure.contour.postCount : 1);
    const double own = bounds ? static_cast<double>(doubledArea(part.paths[index])) / 2 : 0;
    area += role == PathRole::kAsWound ? own : std::abs(own) * (role == PathRole::kOuter ? 1 : -1);
  }
  if (isStraight(exposure.hatch.pattern) && area > 0) {
    const kernels::Tiling tiling = tilingOf(exposure.hatch, 1);
    points += 2 * area / gridLength(exposure.hatch.space) /
              std::min(std::max(tiling.length, tiling.width < kernels::kEndless ? tiling.width : 0), std::sqrt(area));
    survey.scanTime += times * area / gridLength(exposure.hatch.space) * kMmPerGrid / exposure.beam.scanSpeed;
  }
  survey.points += times * points;
}

void adviseOnUnits(const BuildEntry& entry, const Box& box, std::vector<std::string>& warnings) {
  const double height = entry.heights.back().z - entry.heights.front().z + entry.heights.front().thickness;
  const double size = std::max(height, box.empty() ? 0 : std::max(box.width(), box.height()) * kMmPerGrid);
  const double thickness = height / static_cast<double>(entry.heights.size());
  const std::string& path = entry.source->info().path;
  if (size < 1 || thickness < 0.005) {
    warnings.push_back(
        fmt::format("{}: the part is only {:.3g} mm across, with layers of {:.3g} mm. If its units are inches or "
                    "metres, set the part's unit to 25.4 or 1000",
                    path, size, thickness));
  } else if (size > 1500 || thickness > 20) {
    warnings.push_back(
        fmt::format("{}: the part is {:.0f} mm across, with layers of {:.3g} mm. If its units are not millimetres, set "
                    "the part's unit",
                    path, size, thickness));
  }
}

/// After how many layers a job scans the same parts and regions again.
int layerPeriodOf(const Job& job) {
  constexpr int kLongestPeriod = 120;
  int period = 1;
  for (const PartSettings& part : job.parts) {
    const auto add = [&](const LayerStrategy& strategy) {
      for (const bool support : {false, true})
        period = std::min(std::lcm(period, job.layerStepOf(part) * everyOf(strategy, support)), kLongestPeriod);
    };
    for (std::size_t copy = 0; copy < std::max<std::size_t>(part.array.vary.strategies.size(), 1); ++copy) {
      add(job.strategyOf(part, copy));
      std::ranges::for_each(job.strategyOf(part, copy).overrides, add);
    }
  }
  return period;
}

}  // namespace

std::vector<int> fairSampleOf(const Job& job, LayerRange range, int count) {
  const int period = layerPeriodOf(job);
  if (period == 1) return sampleOf(range, count);
  constexpr int kFewestRuns = 6;
  const int runs = std::max(count / period, std::min(count, kFewestRuns));
  if (count >= range.count() || runs >= range.count() / period) return layersIn(range);
  std::vector<int> layers;
  for (const int run : sampleOf({0, range.count() / period - 1}, runs)) {
    for (int step = 0; step < period; ++step) layers.push_back(range.first + run * period + step);
  }
  return layers;
}

Survey survey(const Build& build, LayerRange range) {
  Survey result{0, 0, build.warnings()};
  for (const BuildEntry& entry : build.entriesOfFiles()) {
    const auto first = std::ranges::lower_bound(entry.heights, range.first, {}, &Height::layer);
    const auto count =
        static_cast<int>(std::ranges::upper_bound(entry.heights, range.last, {}, &Height::layer) - first);
    if (count == 0) continue;
    const std::vector<int> sample = sampleOf({0, count - 1}, std::min(count / 16 + 1, 9));
    Box box;
    for (const int index : sample) {
      const Height& height = first[index];
      for (const SlicePart& part : readPlaced(entry, *entry.source, height.firstSlice, height.endSlice).parts) {
        box.add(boxOf(part.paths.points));
        for (const CopyGroup& group : entry.groups) {
          const LayerStrategy& strategy = group.strategy->at(height.layer);
          const double layers =
              static_cast<double>(count) / (entry.finished() ? 1 : everyOf(strategy, entry.support()));
          addRoughly(part, strategy, entry.finished(),
                     static_cast<double>(group.size()) * layers / static_cast<double>(sample.size()), result);
        }
      }
    }
    if (!entry.settings->unit && !box.empty()) adviseOnUnits(entry, box, result.warnings);
  }
  result.scanTime /= static_cast<double>(build.job().machine.lasers.size());
  std::ranges::move(plateWarnings(build), std::back_inserter(result.warnings));
  // A file that a job lists several times is warned of once.
  std::set<std::string> told;
  std::erase_if(result.warnings, [&](const std::string& warning) { return !told.insert(warning).second; });
  return result;
}

std::string whyNothingToScan(const Build& build, const Tally& totals) {
  const std::string& path = build.entries().front().source->info().path;
  const auto because = [&](const std::string& cause) {
    return fmt::format("{}{}: nothing to scan: {}", path,
                       build.entriesOfFiles().size() > 1 ? " and the other inputs" : "", cause);
  };
  if (totals[Count::kThinArea] > 0) {
    return because(
        fmt::format("all {:.3g} mm2 are too thin for the contour's inset. Enable strategy.thin_wall, use a smaller "
                    "beam, or check the part's units",
                    totals[Count::kThinArea]));
  }
  if (totals[Count::kShortVectors] > 0) return because("every vector is shorter than min_length");
  if (totals[Count::kVolume] > 0)
    return because(
        "the strategy has no contours, and no hatch line meets the part; check hatch.pattern, hatch.space and the "
        "part's units");
  if (totals[Count::kStrayHoles] > 0)
    return because(
        "every loop is flagged or wound as a hole. If the flags are wrong, set the part's trust_flags to false");
  if (totals[Count::kCollapsedLoops] > 0) return because("every loop is collapsed, and encloses nothing");
  if (totals[Count::kDroppedStrokes] > 0) return because("it has only hatches, and input_hatches drops them");
  if (build.entries().front().source->info().body && !build.entries().front().support())
    return because("the mesh encloses nothing. If it is a support made of sheets, set the part's support to true");
  return because("every layer is empty");
}

}  // namespace burin
