#include "host/lasers/crumbs.hpp"

#include "host/lasers/islands.hpp"
#include "host/lasers/portions.hpp"

namespace burin {
namespace {

/// More would make a crumb of a stripe longer than wide, and the borders ragged.
constexpr double kMostCrumbVectors = 48;
/// In mm: vectors that are no further apart lie on one line.
constexpr double kOneLine = 0.002;

/// A hatch, turned so that x runs along its lines.
class TurnedHatch {
 public:
  explicit TurnedHatch(std::span<const PlatePoint> points) : points_(points) {
    const Vec longest = longestVectorOf(points);
    along_ = dot(longest, longest) > 0 ? longest * (1 / lengthOf(longest)) : Vec{1, 0};
  }

  [[nodiscard]] Bounds boxOf(std::size_t first, std::size_t end) const {
    Bounds box;
    for (const PlatePoint point : points_.subspan(2 * first, 2 * (end - first)))
      box.add(Vec{dot(vecOf(point), along_), cross(along_, vecOf(point))});
    return box;
  }

  /// Where the run of neighbouring lines that begins at `first` ends, or `end`.
  [[nodiscard]] std::uint32_t endOfStrip(std::uint32_t first, std::uint32_t end) const {
    double step = 0;
    Bounds last = boxOf(first, first + 1);
    for (std::uint32_t next = first + 1; next < end; ++next) {
      const Bounds own = boxOf(next, next + 1);
      const double advance = own.low.y - last.low.y;
      const double gap = std::max(own.low.x - last.high.x, last.low.x - own.high.x);
      if (std::abs(advance) > kOneLine && step == 0) step = advance;
      if (gap > 1 || std::abs(advance) > 1 ||
          (std::abs(advance) > kOneLine && std::abs(advance - step) > std::abs(step) / 2))
        return next;
      last = own;
    }
    return end;
  }

  void setGround(const Bounds& box, Load& load) const {
    const Vec across{-along_.y, along_.x};
    load.centre = along_ * box.centre().x + across * box.centre().y;
    load.along = along_ * (box.size().x / 2);
    load.across = across * (box.size().y / 2);
  }

 private:
  std::span<const PlatePoint> points_;
  Vec along_;
};

/// Halves some vectors until a laser reaches them.
void addCrumbs(const Block& block, Crumb vectors, const Motion& motion, const Beam& beam, const Reach& reach,
               const LayerPlan& layer, std::vector<Crumb>& crumbs) {
  for (std::uint32_t first = vectors.first, end = vectors.end; first < vectors.end;) {
    Block portion = portionOf(block, first, end);
    const Bounds box = boundsOf(layer.pointsOf(portion));
    // The whole margin, so that any crumbs that a laser gets can be joined.
    const LaserSet lasers = reach.lasersHolding(box.grown(motion.runOut(beam))) | vectors.load.lasers;
    if (lasers == 0 && end - first > 1) {
      end = first + (end - first) / 2;
      continue;
    }
    motion.measure(portion, layer.pointsOf(portion), beam);
    // A line keeps the ground of the whole, and so is shared stretch by stretch.
    Load load = block.kind == BlockKind::kStrokes ? groundOf(portion, layer.pointsOf(portion), box) : vectors.load;
    load.time = portion.duration + (isPairs(block.kind) ? motion.transitTime(0) : 0);
    load.lasers = lasers;
    crumbs.push_back({first, end, load});
    first = std::exchange(end, vectors.end);
  }
}

/// Gives the crumbs of a hatch grounds by which no straight cut picks out single lines.
void placeCrumbs(const Block& block, const TurnedHatch& hatch, bool compact, std::span<Crumb> crumbs) {
  const Bounds whole = hatch.boxOf(0, block.vectors());
  for (Crumb& crumb : crumbs) {
    Bounds own = hatch.boxOf(crumb.first, crumb.end);
    if (compact) {
      // A cut through a row of islands then divides only one of them.
      const Vec nudge{0, 1e-3 * (own.centre().y - whole.centre().y)};
      own = {whole.low + nudge, whole.high + nudge};
    } else if (!mayPause(block)) {
      // A stripe is divided only across.
      own = {{whole.low.x, own.low.y}, {whole.high.x, own.high.y}};
    }
    hatch.setGround(own, crumb.load);
  }
}

}  // namespace

Load groundOf(const Block& block, std::span<const PlatePoint> points, const Bounds& box) {
  Load load{
      .centre = box.centre(), .along = {box.size().x / 2, 0}, .across = {0, box.size().y / 2}, .part = block.part};
  if (block.kind != BlockKind::kHatch) return load;
  const Vec first = vecOf(points[1]) - vecOf(points[0]);
  const Vec last = vecOf(points.back()) - vecOf(points[points.size() - 2]);
  const Vec longer = dot(first, first) > dot(last, last) ? first : last;
  if (dot(longer, longer) == 0) return load;
  const Vec along = longer * (1 / lengthOf(longer));
  const Vec across{-along.y, along.x};
  const Vec advance = vecOf(points.back()) - vecOf(points.front());
  load.along = along * (block.markLength / block.vectors() / 2);
  load.across = across * (dot(advance, across) / 2);
  load.centre = load.centre + across * dot(vecOf(points.front()) + advance * 0.5 - load.centre, across);
  return load;
}

void crumble(const Block& block, const Load& whole, const Bounds& box, double grain, const PlanHeader& plan,
             const Reach& reach, const LayerPlan& layer, std::vector<Crumb>& crumbs) {
  const Motion motion(plan.job.machine);
  std::optional<TurnedHatch> hatch;
  if (block.kind == BlockKind::kHatch) hatch.emplace(layer.pointsOf(block));
  const double step =
      std::clamp(block.vectors() * grain / block.duration, 1.0, hatch ? kMostCrumbVectors : Bounds::kFar);
  // The cuts move from layer to layer, so that seams do not lie on each other.
  double next = step * (0.5 + spreadOver(static_cast<int>(layer.header.number)));
  crumbs.clear();
  for (std::uint32_t first = 0, end = 0; first < block.vectors(); first = end) {
    while (next < first + 1) next += step;
    end = static_cast<std::uint32_t>(std::min<double>(next, block.vectors()));
    if (hatch) end = hatch->endOfStrip(first, end);
    addCrumbs(block, {first, end, whole}, motion, plan.styles[block.style].beam, reach, layer, crumbs);
  }
  if (hatch) placeCrumbs(block, *hatch, isCompact(box), crumbs);
}

}  // namespace burin
