// What the inputs hold at one layer, as it lies on the plate: for looking at beside the marks.
#pragma once

#include <span>
#include <vector>

#include "host/parts/build.hpp"

namespace burin {

/// It has no padding, so its bytes can be stored.
struct InputPath {
  std::uint32_t first = 0, count = 0;
  std::uint32_t part = 0;   ///< its row
  std::uint32_t pairs = 0;  ///< 1 for strokes, 0 for a line
};

struct InputPaths {
  std::vector<PlatePoint> points;
  std::vector<InputPath> paths;

  [[nodiscard]] std::span<const PlatePoint> pointsOf(const InputPath& path) const {
    return std::span(points).subspan(path.first, path.count);
  }
  [[nodiscard]] std::size_t bytes() const {
    return points.size() * sizeof(PlatePoint) + paths.size() * sizeof(InputPath);
  }
};

/// The loops and open lines as their files have them, before any repair: a loop that is not closed stays open.
/// Finished paths are their own marks, so they come, like hatches, only `withScanLines`.
/// Points are dropped where that moves a line by no more than `tolerance`, in mm.
InputPaths rawPathsAt(const Build& build, int layer, bool withScanLines, double tolerance = 0);

/// The loops of the solids that repair makes of those.
InputPaths solidsAt(const Build& build, int layer);

struct PartSection {
  std::uint32_t part = 0;
  double area = 0;       ///< mm2 of its solid
  double thickness = 0;  ///< of the part's own layer
};

/// By rising row, for the parts that have anything in the layer.
std::vector<PartSection> sectionsAt(const Build& build, int layer);

/// What was mended in a layer's inputs, and which parts overlap, as the planner finds it.
Findings inputFindingsAt(const Build& build, int layer);

/// The planner has one finding for all the loops and copies of a part. This gives each copy its own, and each loop too
/// if the fault is of that loop alone.
Findings placeEach(const Build& build, int layer, const Findings& summed);

}  // namespace burin
