#include "host/geometry/repair.hpp"

#include "host/geometry/overlay.hpp"
#include "kernels/workspace.hpp"

namespace burin {
namespace {

/// Rounding a crossing can, rarely, push an edge over a vertex next to it. Another pass takes that out.
constexpr int kMostPasses = 4;

void addLoop(Path stored, PathRole role, Paths& loops, RepairCounts& counts) {
  const bool closed = stored.size() > 1 && stored.front() == stored.back();
  const Path corners = closed ? stored.first(stored.size() - 1) : stored;
  append(loops.points, corners);
  if (role != PathRole::kAsWound) {
    const std::int64_t area = doubledArea(corners);
    if (area != 0 && (area > 0) != (role == PathRole::kOuter)) {
      std::ranges::reverse(loops.pending());
      ++counts.wronglyWound;
    }
  }
  if (!loops.endTidyLoop()) {
    ++counts.collapsed;
    return;
  }
  if (!closed) ++counts.unclosed;
  if (loops[loops.size() - 1].size() == corners.size()) return;
  for (std::size_t i = 1; i < stored.size(); ++i) counts.repeatedPoints += stored[i] == stored[i - 1] ? 1 : 0;
}

}  // namespace

RepairCounts repair(PathsView paths, std::span<const PathTag> tags, Area& solid) {
  RepairCounts counts;
  const Workspace<Paths> loops;
  loops->clear();
  for (std::uint32_t path = 0; path < paths.size(); ++path) {
    if (isLoop(tags[path].role)) addLoop(paths[path], tags[path].role, *loops, counts);
  }
  solid.clear();
  solid.loops.points.reserve(loops->points.size());
  OverlayFindings findings = overlay(loops->view(), 1, solid);
  counts.selfCrossing = findings.selfCrossing;
  counts.overlapping = findings.overlapping;
  counts.strayHoles = findings.stray;
  for (int pass = 1; findings.rounded && pass < kMostPasses; ++pass) {
    std::swap(*loops, solid.loops);
    solid.clear();
    findings = overlay(loops->view(), 1, solid);
  }
  return counts;
}

}  // namespace burin
