#include "host/strategy/contours.hpp"

#include <set>

#include "host/bounds.hpp"
#include "host/geometry/line_clip.hpp"

namespace burin {
namespace {

/// A stretch shorter than this (50 um) is not worth a change of style, and stays with the one before it.
constexpr double kShortestStretch = 5000;

/// The nth contour of every region whose nth contour has this inset.
using Pass = std::pair<int, InsetSpec>;

struct Stretch {
  std::size_t territory;
  std::vector<GridPoint> points;
  double length;
};

class ContourCutter {
 public:
  explicit ContourCutter(std::span<const Territory> territories) {
    for (const Territory& territory : territories.first(territories.size() - 1))
      clippers_.emplace_back(territory.area.view());
  }

  /// `closed` repeats its first point.
  std::vector<Stretch> cut(Path closed) {
    stretches_.clear();
    const Box box = boxOf(closed);
    if (std::ranges::none_of(clippers_, [&](LineClipper& clipper) { return clipper.hasEdgeIn(box); })) {
      const auto holder =
          std::ranges::find_if(clippers_, [&](LineClipper& clipper) { return clipper.contains(closed[0]); });
      return {{static_cast<std::size_t>(holder - clippers_.begin()), {closed.begin(), closed.end()}, 0}};
    }
    for (std::size_t i = 1; i < closed.size(); ++i) classify({closed[i - 1], closed[i]}, 0);
    std::vector<Stretch> merged;
    for (Stretch& stretch : stretches_) {
      if (!merged.empty() && (stretch.length < kShortestStretch || stretch.territory == merged.back().territory)) {
        join(merged.back(), stretch);
      } else {
        merged.push_back(std::move(stretch));
      }
    }
    if (merged.size() > 1 &&
        (merged.front().territory == merged.back().territory || merged.front().length < kShortestStretch)) {
      join(merged.back(), merged.front());
      merged.erase(merged.begin());
    }
    return merged;
  }

 private:
  static void join(Stretch& first, const Stretch& second) {
    first.points.insert(first.points.end(), second.points.begin() + 1, second.points.end());
    first.length += second.length;
  }

  void extend(std::size_t territory, GridPoint from, GridPoint to) {
    if (stretches_.empty() || stretches_.back().territory != territory) stretches_.push_back({territory, {from}, 0});
    stretches_.back().points.push_back(to);
    stretches_.back().length += distanceBetween(from, to);
  }

  void classify(Segment segment, std::size_t territory) {
    if (territory == clippers_.size()) return extend(territory, segment.from, segment.to);
    clippers_[territory].split(segment, [&](GridPoint from, GridPoint to, bool inside) {
      if (inside) {
        extend(territory, from, to);
      } else {
        classify({from, to}, territory + 1);
      }
    });
  }

  std::deque<LineClipper> clippers_;
  std::vector<Stretch> stretches_;
};

void appendClosed(Path loop, double startShare, Buffer<GridPoint>& out) {
  const auto start = static_cast<std::size_t>(startShare * static_cast<double>(loop.size()));
  append(out, loop.subspan(start));
  append(out, loop.first(start + 1));
}

}  // namespace

void addContours(const Build& build, int layer, std::span<const Territory> territories, Stage stage, Insets& insets,
                 TaggedLines& out) {
  std::set<Pass> passes;
  for (const Territory& territory : territories) {
    const ContourSettings& contour = territory.exposure->contour;
    for (int pass = 0; pass < contourCount(contour, stage); ++pass)
      passes.emplace(pass, contourInset(contour, stage, pass));
  }
  if (passes.empty()) return;
  const auto blockOf = [&](const Territory& territory, BlockKind kind) {
    return blockFor(kind, territory.region, stage, build.styleOf(territory.exposure->contour.beam));
  };
  const double startShare = territories.back().exposure->contour.moveStart ? spreadOver(layer - 1) : 0;
  ContourCutter cutter(territories);
  Buffer<GridPoint> closed;
  const auto addLoop = [&](Path loop, const Pass& pass) {
    if (territories.size() == 1) {
      appendClosed(loop, startShare, out.paths.points);
      return out.endLine(blockOf(territories[0], BlockKind::kContour));
    }
    closed.clear();
    appendClosed(loop, startShare, closed);
    const std::vector<Stretch> stretches = cutter.cut(closed);
    for (const Stretch& stretch : stretches) {
      const Territory& territory = territories[stretch.territory];
      const ContourSettings& contour = territory.exposure->contour;
      if (pass.first >= contourCount(contour, stage) || contourInset(contour, stage, pass.first) != pass.second)
        continue;
      append(out.paths.points, stretch.points);
      out.endLine(blockOf(territory, stretches.size() == 1 ? BlockKind::kContour : BlockKind::kPolyline));
    }
  };
  std::uint32_t clusters = 0;
  for (const Pass& pass : passes) clusters = std::max(clusters, insets.get(pass.second).clusterCount());
  for (std::uint32_t cluster = 0; cluster < clusters; ++cluster) {
    for (const Pass& pass : passes) {
      const Area& area = insets.get(pass.second);
      if (cluster >= area.clusterCount()) continue;
      const PathsView loops = area.cluster(cluster);
      for (std::uint32_t loop = 0; loop < loops.size(); ++loop) addLoop(loops[loop], pass);
    }
  }
}

}  // namespace burin
