#include "host/analysis/coverage.hpp"

#include <fmt/core.h>

#include <map>

#include "host/analysis/sample_grid.hpp"
#include "host/build/level.hpp"

namespace burin {
namespace {

constexpr double kMostSamples = 4e6;
constexpr double kEdgeSlack = 0.02;

/// What the strategy allows, taken over all its regions.
struct Allowances {
  std::map<std::uint32_t, double> spaces;  ///< by style
  double finestSpace = Bounds::kFar;
  double reach = 0;    ///< no point of the hatch area is further from a mark
  double rim = 0;      ///< within this of the edge, nothing need be hatched
  double outset = 0;   ///< how far outside the edge a mark may lie
  double overlap = 0;  ///< the widest band that is scanned twice by design
  bool filled = true, mostlySingle = true;
};

void allowFor(const Build& build, const Exposure& exposure, Allowances& allowed) {
  const HatchSettings& hatch = exposure.hatch;
  const ContourSettings& contour = exposure.contour;
  const double space = hatch.pattern == Pattern::kHilbert
                           ? std::max(hatch.islandLength, hatch.islandWidth) / (1 << hatch.hilbertOrder)
                           : hatch.space;
  const double overlap = hatch.pattern == Pattern::kStripes ? hatch.stripeOverlap : hatch.islandOverlap;
  allowed.spaces[build.styleOf(exposure.beam)] = space;
  allowed.finestSpace = std::min(allowed.finestSpace, space);
  allowed.reach = std::max(allowed.reach, 1.5 * space + hatch.minLength);
  const double contours = std::max(contour.preCount * contour.preOffset, contour.postCount * contour.postOffset);
  // A mitre reaches further into the part than an arc, and a rounded corner falls short of a sharp one.
  allowed.rim = std::max(allowed.rim, 1.5 * (contours + contour.beam.diameter + std::max(-hatch.contourOverlap, 0.0)) +
                                          contour.outwardSpikeRadius + 2 * space + hatch.minLength);
  allowed.outset = std::max(
      allowed.outset, 1.5 * (contour.edgeOverlap + std::max(hatch.contourOverlap - contour.beam.diameter / 2, 0.0)));
  allowed.overlap = std::max(allowed.overlap, overlap + space);
  allowed.filled = allowed.filled && hatch.pattern != Pattern::kNone;
  allowed.mostlySingle =
      allowed.mostlySingle && 2 * overlap < std::min({hatch.islandLength, hatch.islandWidth, hatch.stripeWidth});
}

Allowances allowancesOf(const Build& build, const BuildEntry& entry, int layer) {
  const LayerStrategy& strategy = entry.strategy->at(layer);
  Allowances allowed;
  forEachExposure(strategy, entry.support(),
                  [&](const Exposure& exposure, const std::string& /*name*/) { allowFor(build, exposure, allowed); });
  const double reshaping =
      kEdgeSlack + std::abs(entry.settings->grow) + (entry.settings->spline ? entry.settings->spline->tolerance : 0);
  const double dropped = strategy.cleanup ? strategy.cleanup->minLength + strategy.cleanup->tolerance : 0;
  allowed.reach += dropped;
  allowed.rim += reshaping + dropped;
  allowed.outset += reshaping + dropped;
  allowed.overlap += strategy.regionOverlap + build.job().machine.stitchOverlap;
  return allowed;
}

using Loop = std::vector<Vec>;

std::vector<Loop> loopsOf(const SlicePart& part, GridPoint shift) {
  std::vector<Loop> loops;
  for (std::uint32_t index = 0; index < part.paths.size(); ++index) {
    const PathRole role = part.tags[index].role;
    if (!isLoop(role) || part.paths[index].empty()) continue;
    Loop& loop = loops.emplace_back();
    for (const GridPoint point : part.paths[index])
      loop.push_back(Vec{static_cast<double>(point.x + shift.x), static_cast<double>(point.y + shift.y)} * kMmPerGrid);
    loop.push_back(loop.front());
    const std::int64_t area = doubledArea(part.paths[index]);
    if ((role == PathRole::kOuter && area < 0) || (role == PathRole::kHole && area > 0)) std::ranges::reverse(loop);
  }
  return loops;
}

class PartCheck {
 public:
  PartCheck(const std::vector<Loop>& loops, const Allowances& allowed)
      : allowed_(allowed), extent_(extentOf(loops)), grid_(gridFor(extent_, allowed)) {
    std::vector<std::vector<std::pair<double, int>>> crossings(static_cast<std::size_t>(grid_.rows()));
    const double atEdge = allowed.outset + touchRadius();
    for (const Loop& loop : loops) {
      for (std::size_t i = 1; i < loop.size(); ++i) {
        const Vec from = loop[i - 1];
        const Vec to = loop[i];
        for (int row = grid_.rowFrom(std::min(from.y, to.y)); row < grid_.rowFrom(std::max(from.y, to.y)); ++row) {
          const double x = from.x + (to.x - from.x) * (grid_.placeOf(0, row).y - from.y) / (to.y - from.y);
          crossings[static_cast<std::size_t>(row)].emplace_back(x, to.y < from.y ? 1 : -1);
        }
        grid_.forEachNear(from, to, std::max(allowed.rim, atEdge),
                          [&](SampleGrid::Sample& sample, double distance, bool /*abreast*/) {
                            sample.inRim = sample.inRim || distance <= allowed.rim;
                            sample.atEdge = sample.atEdge || distance <= atEdge;
                          });
      }
    }
    for (int row = 0; row < grid_.rows(); ++row) fillRow(row, crossings[static_cast<std::size_t>(row)]);
  }

  /// Lines that came with the input may lie anywhere.
  void addBlock(const LayerPlan& layer, const Block& block, bool fromInput) {
    const auto space = allowed_.spaces.find(block.style);
    const double halfTrack =
        block.kind == BlockKind::kHatch && space != allowed_.spaces.end() ? 0.49 * space->second : -1;
    const double touch = fromInput ? -1 : touchRadius();
    layer.forEachMark(block, [&](PlatePoint from, PlatePoint to) {
      for (const PlatePoint end : {from, to}) {
        if (outside_.empty() && !fromInput && !extent_.grown(allowed_.outset).holds(vecOf(end)))
          outside_.push_back(vecOf(end));
      }
      grid_.forEachNear(vecOf(from), vecOf(to), std::max(allowed_.reach, touch),
                        [&](SampleGrid::Sample& sample, double distance, bool abreast) {
                          sample.covered = sample.covered || distance <= allowed_.reach;
                          sample.touched = sample.touched || distance <= touch;
                          if (abreast && distance < halfTrack && sample.exposures < 2)
                            sample.exposures = sample.exposures == 0 ? 1 : 2;
                        });
    });
  }

  void report(const std::string& part, std::vector<std::string>& faults) {
    std::optional<Vec> gap;
    std::optional<Vec> doubled;
    std::size_t gapSamples = 0;
    for (int row = 0; row < grid_.rows(); ++row) {
      for (int column = 0; column < grid_.columns(); ++column) {
        const SampleGrid::Sample sample = grid_.at(column, row);
        if (allowed_.filled && sample.inside && !sample.inRim && !sample.covered && gapSamples++ == 0)
          gap = grid_.placeOf(column, row);
        if (outside_.empty() && sample.touched && !sample.inside && !sample.atEdge)
          outside_.push_back(grid_.placeOf(column, row));
        if (!doubled && sample.exposures > 1 && isWidelyDoubled(column, row)) doubled = grid_.placeOf(column, row);
      }
    }
    if (gap) {
      faults.push_back(fmt::format("gap: about {:.3g} mm2 of part \"{}\" are not scanned, from ({:.2f}, {:.2f})",
                                   static_cast<double>(gapSamples) * grid_.pitch() * grid_.pitch(), part, gap->x,
                                   gap->y));
    }
    if (doubled)
      faults.push_back(fmt::format("double exposure: part \"{}\" is hatched twice at ({:.2f}, {:.2f})", part,
                                   doubled->x, doubled->y));
    for (const Vec place : outside_)
      faults.push_back(
          fmt::format("outside: a mark lies outside part \"{}\" at ({:.2f}, {:.2f})", part, place.x, place.y));
  }

 private:
  static Bounds extentOf(const std::vector<Loop>& loops) {
    Bounds extent;
    for (const Loop& loop : loops) {
      for (const Vec point : loop) extent.add(point);
    }
    return extent;
  }

  /// The pitch is no simple fraction of the hatch space, so that samples do not line up with the tracks.
  static SampleGrid gridFor(const Bounds& extent, const Allowances& allowed) {
    const Bounds box = extent.empty() ? Bounds{{}, {}} : extent.grown(allowed.outset + 0.0137);
    return {box, std::max({0.83 * allowed.finestSpace, std::sqrt(box.size().x * box.size().y / kMostSamples),
                           lengthOf(box.size()) / 1e5})};
  }

  /// Any mark passes this near some sample.
  [[nodiscard]] double touchRadius() const { return 0.71 * grid_.pitch(); }

  void fillRow(int row, std::vector<std::pair<double, int>>& crossings) {
    std::ranges::sort(crossings);
    int winding = 0;
    for (std::size_t i = 0; i + 1 < crossings.size(); ++i) {
      winding += crossings[i].second;
      const int end = winding > 0 ? grid_.columnFrom(crossings[i + 1].first) : 0;
      for (int column = grid_.columnFrom(crossings[i].first); column < end; ++column)
        grid_.at(column, row).inside = true;
    }
  }

  /// Whether nearly all of a square wider than any designed overlap is hatched twice.
  bool isWidelyDoubled(int column, int row) {
    const int reach = static_cast<int>(std::ceil(allowed_.overlap / grid_.pitch()));
    if (!allowed_.mostlySingle || std::min(column, row) < reach || column + reach >= grid_.columns() ||
        row + reach >= grid_.rows())
      return false;
    int spare = (2 * reach + 1) * (2 * reach + 1) / 10;
    for (int j = row - reach; j <= row + reach; ++j) {
      for (int i = column - reach; i <= column + reach; ++i) {
        if (grid_.at(i, j).exposures < 2 && --spare < 0) return false;
      }
    }
    return true;
  }

  const Allowances& allowed_;
  Bounds extent_;
  SampleGrid grid_;
  std::vector<Vec> outside_;  ///< the first such place, if any
};

}  // namespace

std::vector<std::string> checkCoverage(const Build& build, const LayerPlan& layer) {
  const auto number = static_cast<int>(layer.header.number);
  std::multimap<std::uint32_t, const Block*> byPart;
  for (const Block& block : layer.blocks) byPart.emplace(block.part, &block);
  std::vector<std::string> faults;
  for (const BuildEntry& entry : build.entries()) {
    if (entry.finished()) continue;
    // By height, since older plans have no empty layers in a gap between parts.
    const auto height = std::ranges::lower_bound(entry.heights, layer.header.z - 1e-6, {}, &Height::z);
    SliceLayer slices;
    if (height != entry.heights.end() && height->z - layer.header.z <= kSameHeight)
      slices = readPlaced(entry, *entry.source, height->firstSlice, height->endSlice);
    const Allowances allowed = allowancesOf(build, entry, number);
    for (std::uint32_t sourcePart = 0; sourcePart < entry.source->info().partNames.size(); ++sourcePart) {
      const SlicePart& part = slices.part(sourcePart);
      const bool hasLines =
          std::ranges::any_of(part.tags, [](const PathTag& tag) { return tag.role == PathRole::kOpen; });
      for (std::size_t copy = 0; copy < entry.copies.size(); ++copy) {
        const std::uint32_t row = entry.partRow(sourcePart, copy);
        PartCheck check(loopsOf(part, entry.copies[copy]), allowed);
        for (auto [own, end] = byPart.equal_range(row); own != end; ++own) {
          const Block& block = *own->second;
          check.addBlock(layer, block,
                         block.kind == BlockKind::kStrokes ||
                             (hasLines && block.kind == BlockKind::kPolyline && block.stage == Stage::kFill));
        }
        check.report(build.header().parts[row].name, faults);
      }
    }
  }
  return faults;
}

}  // namespace burin
