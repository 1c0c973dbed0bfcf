#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <span>
#include <utility>
#include <vector>

#include "kernels/box.hpp"
#include "kernels/buffer.hpp"
#include "kernels/grid.hpp"

namespace burin {

using Path = std::span<const GridPoint>;

struct Segment {
  GridPoint from, to;
};

/// Twice the signed area of a triangle, exactly: positive if it turns left.
inline std::int64_t turnOf(const GridPoint& a, const GridPoint& b, const GridPoint& c) {
  return std::int64_t{b.x - a.x} * (c.y - a.y) - std::int64_t{b.y - a.y} * (c.x - a.x);
}

/// The scalar product of b - a and c - a, exactly.
inline std::int64_t dotFrom(GridPoint a, GridPoint b, GridPoint c) {
  return std::int64_t{b.x - a.x} * (c.x - a.x) + std::int64_t{b.y - a.y} * (c.y - a.y);
}

inline double distanceBetween(GridPoint a, GridPoint b) { return std::sqrt(static_cast<double>(dotFrom(a, b, b))); }

inline GridPoint pointAlong(GridPoint a, GridPoint b, double share) {
  return {roundToGrid(a.x + share * (b.x - a.x)), roundToGrid(a.y + share * (b.y - a.y))};
}

/// Some successive paths of a Paths.
struct PathsView {
  const GridPoint* points = nullptr;
  std::span<const std::uint32_t> starts;  ///< one more than there are paths

  [[nodiscard]] std::uint32_t size() const { return size32(starts) - 1; }
  [[nodiscard]] Path operator[](std::uint32_t path) const { return {points + starts[path], points + starts[path + 1]}; }
  [[nodiscard]] Path allPoints() const { return {points + starts.front(), points + starts.back()}; }
};

/// Open lines, or loops (which do not repeat their first point), as flat arrays. Add points, then end the path.
struct Paths {
  Buffer<GridPoint> points;
  std::vector<std::uint32_t> starts{0};

  [[nodiscard]] std::uint32_t size() const { return size32(starts) - 1; }
  [[nodiscard]] bool empty() const { return starts.size() == 1; }
  [[nodiscard]] PathsView view() const { return {points.data(), starts}; }
  [[nodiscard]] Path operator[](std::uint32_t path) const { return view()[path]; }
  /// The points added since the last path ended.
  [[nodiscard]] std::span<GridPoint> pending() { return std::span(points).subspan(starts.back()); }

  void endPath() { starts.push_back(size32(points)); }
  void dropPending() { points.resize(starts.back()); }
  /// Ends a loop without its repeated points, collinear points and spikes of no width. False if nothing was left.
  bool endTidyLoop();
  void add(Path path) {
    append(points, path);
    endPath();
  }
  void add(PathsView paths);
  void addReversed(PathsView paths);
  void clear() {
    points.clear();
    starts.resize(1);
  }
};

/// Loops that do not cross (but for rounding to the grid), with the area on their left. They come in clusters, and
/// each cluster is an area by itself that overlaps no other.
struct Area {
  Paths loops;
  std::vector<std::uint32_t> clusterStarts{0};

  [[nodiscard]] bool empty() const { return loops.empty(); }
  [[nodiscard]] PathsView view() const { return loops.view(); }
  [[nodiscard]] std::uint32_t clusterCount() const { return size32(clusterStarts) - 1; }
  [[nodiscard]] PathsView cluster(std::uint32_t index) const {
    const std::uint32_t first = clusterStarts[index];
    return {loops.points.data(), std::span(loops.starts).subspan(first, clusterStarts[index + 1] - first + 1)};
  }
  [[nodiscard]] std::uint32_t clusterOf(std::uint32_t loop) const {
    return static_cast<std::uint32_t>(std::ranges::upper_bound(clusterStarts, loop) - clusterStarts.begin() - 1);
  }
  void endCluster() { clusterStarts.push_back(loops.size()); }
  void addCluster(PathsView cluster) {
    loops.add(cluster);
    endCluster();
  }
  void addClusters(const Area& other) {
    for (std::uint32_t index = 0; index < other.clusterCount(); ++index) addCluster(other.cluster(index));
  }
  void clear() {
    loops.clear();
    clusterStarts.resize(1);
  }
};

inline Area asArea(PathsView cluster) {
  Area area;
  area.addCluster(cluster);
  return area;
}

/// Calls `visit(from, to)` for each edge of some loops.
template <class Visit>
void forEachEdge(PathsView loops, const Visit& visit) {
  for (std::uint32_t loop = 0; loop < loops.size(); ++loop) {
    GridPoint from = loops[loop].back();
    for (const GridPoint to : loops[loop]) visit(std::exchange(from, to), to);
  }
}

/// Exact; positive if the loop runs counter-clockwise.
std::int64_t doubledArea(Path loop);
double areaInMm2(PathsView loops);
/// In grid units.
double perimeterOf(Path loop);
double perimeterOf(PathsView loops);
/// Along x plus along y: between 1 and 1.42 times the true length, and much cheaper.
std::int64_t taxicabLength(Path line);

/// A cheap proof that a loop is simple: it circles the centre of its box once without ever turning back.
/// Returns 1 if it does so counter-clockwise, -1 if clockwise, and 0 if the proof fails.
int starSense(Path loop, const Box& box);

}  // namespace burin
