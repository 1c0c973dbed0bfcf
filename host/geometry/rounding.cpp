#include "host/geometry/rounding.hpp"

#include "host/geometry/components.hpp"
#include "host/geometry/line_clip.hpp"
#include "host/geometry/offset.hpp"
#include "host/geometry/overlay.hpp"
#include "host/geometry/simplify.hpp"

namespace burin {
namespace {

/// The two areas differ by a hair all round, which is no piece.
constexpr double kRoundingHair = 3 * kArcTolerance;

/// A corner meets the rounded area along one stretch, and its free side turns left by at most 151 degrees.
bool isCorner(PathsView piece, LineClipper& rounded) {
  if (piece.size() > 1) return false;
  const Path loop = piece[0];
  const auto meets = [&](GridPoint from, GridPoint to) { return rounded.contains(pointAlong(from, to, 0.5)); };
  const Vec most = vecOf(directionOf(151));
  Vec turn{1, 0};
  int meetings = 0;
  GridPoint before = loop[loop.size() - 2];
  GridPoint vertex = loop.back();
  bool met = meets(before, vertex);
  for (const GridPoint after : loop) {
    const bool meeting = meets(vertex, after);
    meetings += meeting && !met ? 1 : 0;
    if (!meeting && !met && turnOf(before, vertex, after) > 0) {
      const Vec in = vecOf(vertex) - vecOf(before);
      const Vec out = vecOf(after) - vecOf(vertex);
      const double scale = 1 / (lengthOf(in) * lengthOf(out));
      turn = turned(turn, {dot(in, out) * scale, cross(in, out) * scale});
      if (turn.y < 0 || turn.x < most.x) return false;
    }
    before = std::exchange(vertex, after);
    met = meeting;
  }
  return meetings == 1 || (meetings == 0 && met);
}

}  // namespace

Area withRoundedCorners(const Area& sharp, const Area& core, double radius,
                        const std::function<bool(PathsView)>& chosen) {
  // Grown arcs bulge by the tolerance, which must not take them beyond the area.
  Area rounded = radius > kArcTolerance ? offsetInwards(core, kArcTolerance - radius) : core;
  if (rounded.empty()) return sharp;
  const Area lost = subtract(sharp.view(), offsetInwards(rounded, -kRoundingHair).view());
  const Area pieces = splitIntoComponents(lost.view());
  const Area near = offsetInwards(rounded, -2 * kRoundingHair);
  LineClipper clipper(near.view());
  Area walls;
  for (std::uint32_t piece = 0; piece < pieces.clusterCount(); ++piece) {
    const PathsView loops = pieces.cluster(piece);
    if (!isCorner(loops, clipper) || (chosen && !chosen(loops))) walls.addCluster(loops);
  }
  if (walls.empty()) return rounded;
  return unite(rounded.view(), intersect(offsetInwards(walls, -4 * kRoundingHair).view(), sharp.view()).view());
}

}  // namespace burin
