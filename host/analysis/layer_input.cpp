#include "host/analysis/layer_input.hpp"

#include <map>

#include "host/geometry/repair.hpp"
#include "host/geometry/segments.hpp"
#include "host/geometry/simplify.hpp"
#include "host/parts/inspection.hpp"

namespace burin {
namespace {

SliceLayer slicesOf(const LevelWindow& window) {
  const Height& height = window.at(0)->height();
  return readPlaced(*window.entry, *window.entry->source, height.firstSlice, height.endSlice);
}

void addForEachCopy(const BuildEntry& entry, std::uint32_t part, Path path, bool pairs, InputPaths& out) {
  for (std::size_t copy = 0; copy < entry.copies.size(); ++copy) {
    out.paths.push_back({size32(out.points), size32(path), entry.partRow(part, copy), pairs ? 1U : 0U});
    for (const GridPoint point : path) out.points.push_back(toPlate(point, entry.copies[copy]));
  }
}

std::vector<GridPoint> withFewerPoints(Path path, double tolerance) {
  std::vector<Vec> line;
  for (const GridPoint point : path) line.push_back(vecOf(point));
  std::vector<GridPoint> kept;
  for (const Vec point : simplifyLine(line, tolerance * kGridPerMm)) kept.push_back(toGrid(point));
  return kept;
}

/// What repair finds in each loop of a part, when it has that loop alone.
Findings findingsOfSingleLoops(const SliceLayer& slices, std::uint32_t part) {
  Findings all;
  const auto slice = std::ranges::find(slices.parts, part, &SlicePart::part);
  for (std::uint32_t path = 0; slice != slices.parts.end() && path < slice->paths.size(); ++path) {
    const PathsView one{slice->paths.points.data(), std::span(slice->paths.starts).subspan(path, 2)};
    Area solid;
    std::ranges::copy(repair(one, std::span(slice->tags).subspan(path, 1), solid), std::back_inserter(all));
  }
  return all;
}

/// Splits the findings of one entry, which are all at its first copy.
class FindingSplitter {
 public:
  explicit FindingSplitter(const LevelWindow& window) : window_(window), entry_(*window.entry) {}

  [[nodiscard]] bool owns(std::uint32_t row) const {
    return row >= entry_.firstPart && row < entry_.partRow(size32(entry_.source->info().partNames), 0);
  }

  void split(Finding summed, Findings& out) {
    const std::uint32_t part = (summed.part - entry_.firstPart) / size32(entry_.copies);
    summed.count /= size32(entry_.copies);
    summed.place = shifted(summed.place, {-entry_.copies[0].x, -entry_.copies[0].y});
    for (const Finding& found : byLoop(summed, part)) {
      for (std::size_t copy = 0; copy < entry_.copies.size(); ++copy)
        out.push_back(
            {found.kind, entry_.partRow(part, copy), 0, found.count, shifted(found.place, entry_.copies[copy])});
    }
  }

 private:
  Findings byLoop(const Finding& summed, std::uint32_t part) {
    if (summed.count == 1 || summed.kind > Oddity::kSelfCrossingLoop) return {summed};
    if (!slices_) slices_ = slicesOf(window_);
    if (!singles_.contains(part)) singles_[part] = findingsOfSingleLoops(*slices_, part);
    Findings own;
    std::uint32_t count = 0;
    for (const Finding& found : singles_[part]) {
      if (found.kind == summed.kind) count += own.emplace_back(found).count;
    }
    // These loops are turned and scaled already, and that rounding may have changed what there is to find.
    return count == summed.count ? own : Findings{summed};
  }

  const LevelWindow& window_;
  const BuildEntry& entry_;
  std::optional<SliceLayer> slices_;
  std::map<std::uint32_t, Findings> singles_;
};

}  // namespace

InputPaths rawPathsAt(const Build& build, int layer, bool withScanLines, double tolerance) {
  InputPaths out;
  for (const LevelWindow& window : LevelCache(build).windowsFor(layer)) {
    const BuildEntry& entry = *window.entry;
    if (entry.finished() && !withScanLines) continue;
    for (const SlicePart& slice : slicesOf(window).parts) {
      for (std::uint32_t index = 0; index < slice.paths.size(); ++index) {
        const Path path = slice.paths[index];
        const bool pairs = slice.tags[index].role == PathRole::kStrokes;
        const std::uint32_t part = slice.part + slice.tags[index].part;
        if (path.empty() || (pairs && !withScanLines)) continue;
        if (tolerance > 0 && !pairs && path.size() > 5) {
          addForEachCopy(entry, part, withFewerPoints(path, tolerance), false, out);
        } else {
          addForEachCopy(entry, part, path, pairs, out);
        }
      }
    }
  }
  return out;
}

InputPaths solidsAt(const Build& build, int layer) {
  InputPaths out;
  for (const LevelWindow& window : LevelCache(build).windowsFor(layer)) {
    for (const Outline& outline : window.at(0)->outlines()) {
      for (std::uint32_t loop = 0; loop < outline.solid.loops.size(); ++loop)
        addForEachCopy(*window.entry, outline.part, outline.solid.loops[loop], false, out);
    }
  }
  return out;
}

std::vector<PartSection> sectionsAt(const Build& build, int layer) {
  std::vector<PartSection> sections;
  for (const LevelWindow& window : LevelCache(build).windowsFor(layer)) {
    for (const Outline& outline : window.at(0)->outlines()) {
      const double area = areaInMm2(outline.solid.view());
      for (std::size_t copy = 0; copy < window.entry->copies.size() && !outline.box.empty(); ++copy)
        sections.push_back({window.entry->partRow(outline.part, copy), area, window.at(0)->height().thickness});
    }
  }
  std::ranges::sort(sections, {}, &PartSection::part);
  return sections;
}

Findings inputFindingsAt(const Build& build, int layer) { return findingsIn(LevelCache(build).windowsFor(layer)); }

Findings placeEach(const Build& build, int layer, const Findings& summed) {
  const std::vector<LevelWindow> windows = LevelCache(build).windowsFor(layer);
  std::vector<FindingSplitter> splitters(windows.begin(), windows.end());
  Findings placed;
  for (const Finding& found : summed) {
    const auto owner = std::ranges::find_if(splitters, [&](const auto& splitter) { return splitter.owns(found.part); });
    // The later kinds are found on the plate, copy by copy.
    if (found.kind >= Oddity::kOverlappingParts || owner == splitters.end()) {
      placed.push_back(found);
    } else {
      owner->split(found, placed);
    }
  }
  return placed;
}

}  // namespace burin
