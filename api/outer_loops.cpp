#include "api/outer_loops.hpp"

#include "host/geometry/overlay.hpp"

namespace burin {
namespace {

struct NestedLoop {
  std::uint32_t index = 0;
  std::int64_t area = 0;  ///< doubled and signed
  Box box;
  Area inside;
  std::size_t root = 0;
  int depth = 0;
};

Area positiveArea(PathsView loops, bool reversed) {
  Paths tidy;
  for (std::uint32_t index = 0; index < loops.size(); ++index) {
    append(tidy.points, loops[index]);
    if (reversed) std::ranges::reverse(tidy.pending());
    tidy.endTidyLoop();
  }
  Area area;
  overlay(tidy.view(), 1, area);
  return area;
}

/// By falling size, so that each loop comes after those that hold it.
std::vector<NestedLoop> nestingOf(const Paths& paths) {
  std::vector<NestedLoop> loops;
  for (std::uint32_t index = 0; index < paths.size(); ++index) {
    const std::int64_t area = paths[index].size() < 3 ? 0 : doubledArea(paths[index]);
    if (area == 0) continue;
    const PathsView own{paths.points.data(), std::span(paths.starts).subspan(index, 2)};
    loops.push_back({index, area, boxOf(paths[index]), positiveArea(own, area < 0), 0, 0});
  }
  std::ranges::stable_sort(loops, std::greater(), [](const NestedLoop& loop) { return std::abs(loop.area); });
  for (std::size_t inner = 0; inner < loops.size(); ++inner) {
    NestedLoop& loop = loops[inner];
    loop.root = inner;
    for (std::size_t outer = inner; outer-- > 0;) {
      const NestedLoop& other = loops[outer];
      if (std::abs(other.area) == std::abs(loop.area) || !other.box.meets(loop.box)) continue;
      if (!subtract(loop.inside.view(), other.inside.view()).empty()) continue;
      loop.root = other.root;
      loop.depth = other.depth + 1;
      break;
    }
  }
  return loops;
}

}  // namespace

void turnOuterLoops(Paths& loops) {
  if (positiveArea(loops.view(), true).empty()) return;
  const std::vector<NestedLoop> nested = nestingOf(loops);
  const auto isNotch = [&](const NestedLoop& loop) {
    return std::ranges::any_of(nested, [&](const NestedLoop& other) {
      return other.depth == 0 && other.area > 0 && other.box.meets(loop.box) &&
             !intersect(loop.inside.view(), other.inside.view()).empty();
    });
  };
  std::vector<bool> turned;
  for (const NestedLoop& loop : nested) {
    turned.push_back(loop.depth == 0 ? loop.area < 0 && !isNotch(loop) : static_cast<bool>(turned[loop.root]));
    if (turned.back() && (loop.area > 0) != (loop.depth % 2 == 0))
      std::reverse(loops.points.data() + loops.starts[loop.index], loops.points.data() + loops.starts[loop.index + 1]);
  }
}

}  // namespace burin
