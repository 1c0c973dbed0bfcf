#include "host/lattice/lattice.hpp"

#include <map>
#include "host/error.hpp"

#include "host/geometry/disjoint_sets.hpp"
#include "host/geometry/overlay.hpp"
#include "host/geometry/simplify.hpp"
#include "host/geometry/snap.hpp"
#include "host/lattice/conic.hpp"
#include "host/limits.hpp"
#include "host/mesh/height_index.hpp"
#include "host/mesh/loose_pieces.hpp"
#include "host/mesh/space.hpp"
#include "kernels/workspace.hpp"

namespace burin {
namespace {

/// In grid units. A beam's polygon keeps its area. A ball's lies wholly outside it, so that the corners of the beams
/// that end in it do not stick out as steps.
constexpr CurveFit kBeamFit{120, 80};
constexpr CurveFit kBallFit{95, 100};
/// Flat ends reach this much further (grid units), so that rounding cannot part two that lie on each other.
constexpr double kFlatEndOverlap = 5;
/// Shorter edges (grid units) come only from where polygons happen to cross.
constexpr std::int64_t kShortestLatticeEdge = 15;

double dotInSpace(const Triple& a, const Triple& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }
double lengthInSpace(const Triple& a) { return std::sqrt(dotInSpace(a, a)); }
Triple unitInSpace(const Triple& a) {
  const double length = lengthInSpace(a);
  return {a[0] / length, a[1] / length, a[2] / length};
}
Triple crossInSpace(const Triple& a, const Triple& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

/// Square axes in the lattice's own space, where beams are round, with the third across the cutting planes.
class CuttingFrame {
 public:
  explicit CuttingFrame(const Affine& toPlate)
      : mmPerHeight_(lengthInSpace(toPlate.column(2))), origin_(toPlate.row(3)) {
    const Triple up = unitInSpace(toPlate.column(2));
    const Triple first = unitInSpace(crossInSpace(std::abs(up[1]) < 0.7 ? Triple{0, 1, 0} : Triple{1, 0, 0}, up));
    axes_ = {first, toPlate.mirrors() ? crossInSpace(first, up) : crossInSpace(up, first), up};
    for (std::size_t i = 0; i < 3; ++i) {
      const Triple image = toPlate.apply(axes_[i], 0);
      images_[i] = Vec{image[0], image[1]} * kGridPerMm;
    }
  }

  [[nodiscard]] Triple coordinatesOf(const Triple& point) const {
    return {dotInSpace(point, axes_[0]), dotInSpace(point, axes_[1]), dotInSpace(point, axes_[2])};
  }
  [[nodiscard]] double heightAt(double z) const { return (z - origin_[2]) / mmPerHeight_; }
  [[nodiscard]] double zAt(double height) const { return height * mmPerHeight_ + origin_[2]; }
  /// In grid units.
  [[nodiscard]] Vec stepOnPlate(Vec step) const { return images_[0] * step.x + images_[1] * step.y; }
  [[nodiscard]] Vec placeOnPlate(Vec place, double height) const {
    return stepOnPlate(place) + images_[2] * height + Vec{origin_[0], origin_[1]} * kGridPerMm;
  }
  /// The most grid units that a unit of length in a cutting plane becomes.
  [[nodiscard]] double stretchInPlane() const {
    const double a = dot(images_[0], images_[0]);
    const double b = dot(images_[1], images_[1]);
    return std::sqrt((a + b) / 2 + lengthOf({(a - b) / 2, dot(images_[0], images_[1])}));
  }
  [[nodiscard]] double stretchAcross() const { return lengthOf({lengthOf(images_[2]), mmPerHeight_ * kGridPerMm}); }

 private:
  double mmPerHeight_;
  Triple origin_;
  std::array<Triple, 3> axes_{};
  std::array<Vec, 3> images_{};
};

/// A convex solid of revolution, in the cutting frame.
struct LatticePiece {
  enum class Kind : std::uint8_t { kCone, kBall, kHalfBall };

  Kind kind;
  Triple base;
  double radius;  ///< at the base
  /// Its axis: the way that it leans, and the sine and cosine of its angle from the upright.
  Vec lean{1, 0};
  double sine = 0, cosine = 1;
  double length = 0, taper = 0;

  void aim(const Triple& axis) {
    sine = lengthOf({axis[0], axis[1]});
    cosine = axis[2];
    if (sine > 1e-100) lean = {axis[0] / sine, axis[1] / sine};
  }

  [[nodiscard]] Pair heights() const {
    const double rim = radius * sine;
    if (kind == Kind::kBall) return {base[2] - radius, base[2] + radius};
    if (kind == Kind::kHalfBall)
      return {base[2] - (cosine <= 0 ? radius : rim), base[2] + (cosine >= 0 ? radius : rim)};
    const double end = base[2] + length * cosine;
    const double endRim = (radius + taper * length) * sine;
    return {std::min(base[2] - rim, end - endRim), std::max(base[2] + rim, end + endRim)};
  }

  /// Whether a flat end lies level, and wholly within `near` of a height.
  [[nodiscard]] bool endsLevelAt(double height, double near) const {
    return kind == Kind::kCone &&
           (std::abs(base[2] - height) + radius * sine <= near ||
            std::abs(base[2] + length * cosine - height) + (radius + taper * length) * sine <= near);
  }

  /// Its u runs the way that the axis leans, from above the base.
  [[nodiscard]] ConicSection sectionAt(double height, double overlap) const {
    const double above = height - base[2];
    const LinearInU along{above * cosine, sine};
    if (kind != Kind::kCone) {
      const double reach = std::sqrt(std::max((radius - above) * (radius + above), 0.0));
      ConicSection section({reach, 1}, {reach, -1});
      if (kind == Kind::kHalfBall) section.keepWherePositive({along.atZero + overlap, along.slope});
      return section;
    }
    const LinearInU wall{radius + taper * along.atZero, taper * along.slope};
    const LinearInU offAxis{-above * sine, cosine};
    ConicSection section({wall.atZero - offAxis.atZero, wall.slope - offAxis.slope},
                         {wall.atZero + offAxis.atZero, wall.slope + offAxis.slope});
    const double beyond = overlap / (1 + std::abs(taper));
    section.keepWherePositive({along.atZero + beyond, along.slope});
    section.keepWherePositive({length + beyond - along.atZero, -along.slope});
    return section;
  }
};

/// The beams that meet in a node share one ball for their round caps: a cap each would cross the others all round.
std::vector<LatticePiece> piecesOfLattice(const Lattice& lattice, const CuttingFrame& frame) {
  using Kind = LatticePiece::Kind;
  std::vector<LatticePiece> pieces;
  std::vector<double> balls = lattice.ballRadii;
  std::vector<std::pair<std::uint32_t, LatticePiece>> halves;
  for (const LatticeBeam& beam : lattice.beams) {
    const std::array ends{frame.coordinatesOf(lattice.nodes[beam.nodes[0]]),
                          frame.coordinatesOf(lattice.nodes[beam.nodes[1]])};
    const Triple span{ends[1][0] - ends[0][0], ends[1][1] - ends[0][1], ends[1][2] - ends[0][2]};
    LatticePiece cone{Kind::kCone, ends[0], beam.radii[0]};
    cone.length = lengthInSpace(span);
    const bool hasAxis = cone.length > 1e-12 * std::max(beam.radii[0], beam.radii[1]);
    if (hasAxis) {
      cone.aim(unitInSpace(span));
      cone.taper = (beam.radii[1] - beam.radii[0]) / cone.length;
      pieces.push_back(cone);
    }
    for (std::size_t end = 0; end < 2; ++end) {
      if (beam.caps[end] == BeamCap::kButt) continue;
      const double radius = beam.radii[end];
      const bool holdsInnerHalf = beam.radii[1 - end] >= radius && cone.length >= radius;
      if (beam.caps[end] == BeamCap::kSphere || holdsInnerHalf || !hasAxis) {
        balls[beam.nodes[end]] = std::max(balls[beam.nodes[end]], radius);
      } else {
        const double way = end == 0 ? -1 : 1;
        halves.push_back(
            {beam.nodes[end], {Kind::kHalfBall, ends[end], radius, cone.lean * way, cone.sine, cone.cosine * way}});
      }
    }
  }
  for (const auto& [node, half] : halves) {
    if (half.radius > balls[node]) pieces.push_back(half);
  }
  for (std::size_t node = 0; node < balls.size(); ++node) {
    if (balls[node] > 0) pieces.push_back({Kind::kBall, frame.coordinatesOf(lattice.nodes[node]), balls[node]});
  }
  return pieces;
}

/// Takes out the edges and loops that are finer than the polygons are true. A hole of a micrometre would get contours.
void addWithoutSpecks(const Paths& loops, Paths& out) {
  for (std::uint32_t loop = 0; loop < loops.size(); ++loop) {
    const Path points = loops[loop];
    const auto area = static_cast<double>(std::abs(doubledArea(points)));
    if (area < kTouching * static_cast<double>(taxicabLength(points)) * 2 && area < kTouching * perimeterOf(points))
      continue;
    out.points.push_back(points[0]);
    for (const GridPoint point : points.subspan(1)) {
      if (dotFrom(out.points.back(), point, point) >= kShortestLatticeEdge * kShortestLatticeEdge)
        out.points.push_back(point);
    }
    out.endTidyLoop();
  }
}

class LatticeBody final : public Body {
 public:
  LatticeBody(const CuttingFrame& frame, std::vector<LatticePiece> pieces, std::vector<LoosePiece> loose,
              std::string name)
      : frame_(frame),
        loose_(std::move(loose)),
        pieces_(std::move(pieces)),
        name_(std::move(name)),
        unitsPerGrid_(1 / frame.stretchInPlane()),
        overlap_(kFlatEndOverlap / std::max(frame.stretchInPlane(), frame.stretchAcross())) {
    std::vector<HeightSpan> spans;
    spans.reserve(pieces_.size());
    for (const LatticePiece& piece : pieces_) {
      const Pair heights = piece.heights();
      const double low = frame_.zAt(heights[0]);
      const double high = frame_.zAt(heights[1]);
      bottom_ = std::min(bottom_, low);
      top_ = std::max(top_, high);
      spans.push_back(
          {roundToGrid((low - 2 * kPlaneLift) * kGridPerMm), roundToGrid((high + kPlaneLift) * kGridPerMm)});
    }
    index_ = HeightIndex(spans);
  }

  [[nodiscard]] double bottom() const override { return bottom_; }
  [[nodiscard]] double top() const override { return top_; }
  [[nodiscard]] std::vector<LoosePiece> loosePieces() const override { return loose_; }

  [[nodiscard]] Section cut(double z) const override {
    if (!reaches(z)) return {};
    const Workspace<Paths> loops;
    loops->clear();
    std::vector<Vec> half;
    const double own = frame_.heightAt(z);
    const double lifted = frame_.heightAt(z + kPlaneLift);
    bool meetsFlatEnd = false;
    std::vector<const LatticePiece*> crossed;
    index_.forEachAt(roundToGrid(z * kGridPerMm), [&](std::uint32_t piece) {
      meetsFlatEnd = crossed.emplace_back(&pieces_[piece])->endsLevelAt(own, lifted - own) || meetsFlatEnd;
    });
    for (const LatticePiece* piece : crossed) addOutline(*piece, meetsFlatEnd ? lifted : own, half, *loops);
    // Rounding a crossing can push an edge over a vertex next to it. The next pass takes that out.
    Area solid;
    for (int pass = 1; overlay(loops->view(), 1, solid).rounded && pass < 4; ++pass) {
      loops->clear();
      addWithoutSpecks(solid.loops, *loops);
      solid.clear();
    }
    return {std::move(solid.loops), {}, {}};
  }

 private:
  void addOutline(const LatticePiece& piece, double height, std::vector<Vec>& half, Paths& loops) const {
    const CurveFit fit = piece.kind == LatticePiece::Kind::kBall ? kBallFit : kBeamFit;
    piece.sectionAt(height, overlap_).halfOutline({fit.sag * unitsPerGrid_, fit.push * unitsPerGrid_}, half);
    const Vec origin = frame_.placeOnPlate({piece.base[0], piece.base[1]}, height);
    const Vec alongU = frame_.stepOnPlate(piece.lean);
    const Vec alongV = frame_.stepOnPlate({-piece.lean.y, piece.lean.x});
    for (const Vec point : half) loops.points.push_back(toGrid(origin + alongU * point.x - alongV * point.y));
    for (auto point = half.rbegin(); point != half.rend(); ++point) {
      if (point->y > 0) loops.points.push_back(toGrid(origin + alongU * point->x + alongV * point->y));
    }
    // A sliver that rounding has turned inside out would be a crack in its neighbours.
    if (doubledArea(loops.pending()) <= 0) return loops.dropPending();
    loops.endTidyLoop();
    if (loops.points.size() > limits::kPointsPerLayer)
      throw InputError("{}: a layer has more than {} points, which is the limit", name_, limits::kPointsPerLayer);
  }

  CuttingFrame frame_;
  std::vector<LoosePiece> loose_;
  std::vector<LatticePiece> pieces_;
  std::string name_;
  double unitsPerGrid_, overlap_;
  double bottom_ = kMaxCoordinateMm, top_ = -kMaxCoordinateMm;
  HeightIndex index_;
};

/// Of each set of beams that hang together.
std::map<std::uint32_t, Envelope> envelopesOfLattice(const Lattice& lattice, const Affine& toPlate,
                                                     const std::string& name) {
  const Triple reach{lengthInSpace(toPlate.column(0)), lengthInSpace(toPlate.column(1)),
                     lengthInSpace(toPlate.column(2))};
  DisjointSets joined;
  joined.reset(lattice.nodes.size());
  for (const LatticeBeam& beam : lattice.beams) joined.join(beam.nodes[0], beam.nodes[1]);
  std::map<std::uint32_t, Envelope> all;
  const auto add = [&](std::uint32_t node, double radius) {
    const Triple centre = toPlate.apply(lattice.nodes[node]);
    Envelope box;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      box.low[axis] = centre[axis] - radius * reach[axis];
      box.high[axis] = centre[axis] + radius * reach[axis];
    }
    requireWithinReach(box, name);
    all[joined.lowestOf(node)].add(box);
  };
  for (const LatticeBeam& beam : lattice.beams) {
    for (std::size_t end = 0; end < 2; ++end) add(beam.nodes[end], beam.radii[end]);
  }
  for (std::uint32_t node = 0; node < lattice.nodes.size(); ++node) {
    if (lattice.ballRadii[node] > 0) add(node, lattice.ballRadii[node]);
  }
  return all;
}

bool flattensLattice(const Affine& toPlate) {
  const double longest =
      std::max({lengthInSpace(toPlate.row(0)), lengthInSpace(toPlate.row(1)), lengthInSpace(toPlate.row(2))});
  return !(longest > 1e-9 && longest < 1e9 && std::abs(toPlate.determinant()) > 1e-9 * longest * longest * longest);
}

}  // namespace

BoxedBody latticeBody(const Lattice& lattice, const Affine& toPlate, const std::string& name) {
  Envelope box;
  std::vector<SpaceBox> boxes;
  for (const auto& [node, own] : envelopesOfLattice(lattice, toPlate, name)) {
    box.add(own);
    const auto cornerOf = [](const Triple& mm) { return (SpaceVec{mm[0], mm[1], mm[2]} * kGridPerMm).rounded(); };
    boxes.push_back({cornerOf(own.low), cornerOf(own.high)});
  }
  if (flattensLattice(toPlate)) throw InputError("{}: its transform flattens the lattice, and leaves no volume", name);
  const CuttingFrame frame(toPlate);
  std::vector<LatticePiece> pieces = piecesOfLattice(lattice, frame);
  if (pieces.empty()) return {};
  return {std::make_shared<LatticeBody>(frame, std::move(pieces), loosePiecesAmong(std::move(boxes)), name), box};
}

}  // namespace burin
