#include "host/strategy/thin_walls.hpp"

#include "host/geometry/centre_lines.hpp"
#include "host/geometry/components.hpp"
#include "host/geometry/line_clip.hpp"
#include "host/geometry/overlay.hpp"
#include "host/geometry/simplify.hpp"
#include "host/profile.hpp"

namespace burin {
namespace {

constexpr double kReach = 1.5;

/// Where a line that runs on past `end` overlaps the contour's beam, if it gets there soon and within the solid.
std::optional<Vec> meetingWithContour(Vec before, Vec end, double inset, LineClipper& covered, LineClipper& solid) {
  const Vec heading = (end - before) * (inset / lengthOf(end - before));
  std::optional<Vec> target;
  covered.split({toGrid(end), toGrid(end + heading * 4)}, [&](GridPoint from, GridPoint /*to*/, bool inside) {
    if (inside && !target) target = vecOf(from) + heading * (kReach - 1);
  });
  if (!target) return std::nullopt;
  bool staysInside = true;
  solid.split({toGrid(end), toGrid(*target)},
              [&](GridPoint, GridPoint, bool inside) { staysInside = staysInside && inside; });
  return staysInside ? target : std::nullopt;
}

/// Leads the end of a wall's centre line on into the thick part beside it. The last short steps may hook towards a
/// corner, and are then given up.
void joinToContour(std::vector<Vec>& line, double inset, LineClipper& covered, LineClipper& solid) {
  for (std::size_t last = line.size() - 1; last > 0 && lengthOf(line[last] - line.back()) < 2 * inset; --last) {
    if (const auto target = meetingWithContour(line[last - 1], line[last], inset, covered, solid)) {
      line.resize(last + 1);
      line.back() = *target;
      return;
    }
  }
}

void addCluster(PathsView solid, PathsView remaining, double inset, const std::optional<Block>& block, TaggedLines& out,
                Tally& tally) {
  Area covered;
  Area thin;
  if (remaining.size() > 0) {
    covered.addCluster(remaining);
    covered = offsetInwards(covered, -kReach * inset, inset / 10);
    thin = subtract(solid, covered.view());
    if (thin.empty()) return;
  }
  const Area features = splitIntoComponents(covered.empty() ? solid : thin.view());
  LineClipper coveredClipper(covered.view());
  LineClipper solidClipper(solid);
  for (std::uint32_t index = 0; index < features.clusterCount(); ++index) {
    const PathsView feature = features.cluster(index);
    const Box box = boxOf(feature[0]);
    const bool attached = coveredClipper.hasEdgeIn(box.grown(2));
    const bool onlyATip = attached && std::max(box.width(), box.height()) < 2 * inset;
    tally.add(block && !onlyATip ? Count::kThinWallArea : Count::kThinArea, areaInMm2(feature));
    if (!block || onlyATip) continue;
    for (std::vector<Vec>& line : centreLines(feature, inset)) {
      for (int end = 0; attached && end < 2; ++end) {
        joinToContour(line, inset, coveredClipper, solidClipper);
        std::ranges::reverse(line);
      }
      for (const Vec point : line) out.paths.points.push_back(toGrid(point));
      out.endLine(*block);
    }
  }
}

}  // namespace

void addThinWalls(const Area& solid, const Inset& first, const std::optional<Block>& block, TaggedLines& out,
                  Tally& tally) {
  const StageTimer timer(ProfileStage::kThinWalls);
  for (const std::uint32_t cluster : first.erasedClusters) {
    addCluster(solid.cluster(cluster), first.area.cluster(cluster), first.distance, block, out, tally);
  }
}

}  // namespace burin
