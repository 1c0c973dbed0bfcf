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

/// Leads the end of a wall's centre line on into the thick part beside it, until the two beams overlap.
void joinToContour(std::vector<Vec>& line, double inset, LineClipper& covered, LineClipper& solid) {
  const Vec end = line.back();
  const Vec heading = (end - line[line.size() - 2]) * (inset / lengthOf(end - line[line.size() - 2]));
  std::optional<Vec> target;
  covered.split({toGrid(end), toGrid(end + heading * 3)}, [&](GridPoint from, GridPoint /*to*/, bool inside) {
    if (inside && !target) target = vecOf(from) + heading * (kReach - 1);
  });
  if (!target) return;
  bool staysInside = true;
  solid.split({toGrid(end), toGrid(*target)},
              [&](GridPoint, GridPoint, bool inside) { staysInside = staysInside && inside; });
  if (staysInside) line.back() = *target;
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
