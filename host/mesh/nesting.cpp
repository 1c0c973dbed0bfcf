#include "host/mesh/nesting.hpp"

#include "host/geometry/snap.hpp"
#include "host/interrupt.hpp"

namespace burin {
namespace {

/// A shell faces one way if the file says so for all but 15% of its area.
constexpr double kPlainFacing = 0.7;
/// Samples keep this far (grid units) from the edges of their face, and half as far behind it, so that a void that is
/// flush with the surface of its body still lies inside it.
constexpr double kSampleDepth = 3 * kTouching;
constexpr std::size_t kSampledFaces = 100'000;

struct Sample {
  Vertex place;
  std::uint32_t shell;
};

/// What one shell winds round one sample, as counted from the left and from the right. Only a hole makes them differ.
struct Winding {
  std::uint32_t sample, shell;
  int fromLeft, fromRight;
};

/// Tells at once that no sample lies within a range of one coordinate.
class AxisFilter {
 public:
  AxisFilter(const std::vector<Sample>& samples, std::size_t axis) : before_(kBins + 2) {
    for (const Sample& sample : samples) {
      low_ = std::min(low_, sample.place[axis]);
      high_ = std::max(high_, sample.place[axis]);
    }
    while ((high_ - low_) >> shift_ >= kBins) ++shift_;
    for (const Sample& sample : samples) ++before_[binOf(sample.place[axis]) + 1];
    std::partial_sum(before_.begin(), before_.end(), before_.begin());
  }

  [[nodiscard]] bool mayHold(std::int32_t a, std::int32_t b, std::int32_t c) const {
    const std::int32_t from = std::max(std::min({a, b, c}), low_);
    const std::int32_t to = std::min(std::max({a, b, c}), high_);
    return from <= to && before_[binOf(from)] != before_[binOf(to) + 1];
  }

 private:
  static constexpr std::int32_t kBins = 1 << 12;
  [[nodiscard]] std::size_t binOf(std::int32_t value) const {
    return static_cast<std::size_t>((value - low_) >> shift_);
  }

  std::int32_t low_ = SpaceBox::kFar, high_ = -SpaceBox::kFar;
  int shift_ = 0;
  std::vector<std::uint32_t> before_;
};

class Nest {
 public:
  Nest(ShelledMesh& shelled, InnerShells innerShells)
      : mesh_(shelled.mesh),
        shellOfFace_(shelled.shellOfFace),
        shells_(shelled.shells),
        innerShells_(innerShells),
        ranks_(shells_.size()),
        mayHold_(shells_.size()),
        wanted_(shells_.size()) {
    for (std::uint32_t shell = 0; shell < shells_.size(); ++shell) {
      if (!shells_[shell].isSheet) order_.push_back(shell);
    }
    std::ranges::stable_sort(order_, std::greater<>(), [&](std::uint32_t shell) {
      const Measures& own = shells_[shell].measures;
      // Sizes are rounded, so that noise does not put a flush void before its body.
      const auto side = [&](std::size_t axis) { return std::round((own.box.high[axis] - own.box.low[axis]) / 1013.0); };
      return std::pair(side(0) + side(1) + side(2), own.volume());
    });
    for (std::uint32_t rank = 0; rank < order_.size(); ++rank) ranks_[order_[rank]] = rank;
  }

  Nesting decide() {
    if (order_.size() > 1 && findCandidates()) takeSamples();
    if (!samples_.empty()) castRays();
    Nesting nesting;
    for (const std::uint32_t number : order_) {
      Shell& shell = shells_[number];
      const double facing = shell.measures.facing();
      if (const Shell* body = bodyAround(number)) {
        // A body that is inside out has its voids so too. One that only mostly is tells nothing of them.
        const double around = body->measures.facing();
        const double relative = around < -kPlainFacing ? -facing : around < 0 ? std::min(facing, 0.0) : facing;
        shell.isVoid = relative < kPlainFacing || innerShells_ == InnerShells::kVoid;
        if (!shell.isVoid) nesting.buried.add(shell.measures.place);
        if (std::abs(relative) < kPlainFacing) nesting.guessed.add(shell.measures.place);
      }
      if (shell.isVoid ? facing > kPlainFacing && innerShells_ != InnerShells::kVoid : facing < 0)
        nesting.turned.add(shell.measures.place);
    }
    return nesting;
  }

 private:
  /// Chooses the shells that may lie inside others, and how many faces of each to sample. A void may straddle bodies
  /// that overlap. A shell that faces outwards in a body that does so too is solid anyway, and needs only a glance.
  bool findCandidates() {
    std::vector<SpaceBox> boxes;
    for (const std::uint32_t shell : order_)
      boxes.push_back(shells_[shell].measures.box.grown(static_cast<std::int32_t>(kTouching)));
    const SpaceIndex index(boxes);
    const auto isPlain = [&](std::uint32_t shell) { return shells_[shell].measures.facing() >= kPlainFacing; };
    const bool allPlain = std::ranges::all_of(order_, isPlain) && innerShells_ != InnerShells::kVoid;
    if (allPlain && innerShells_ == InnerShells::kSolid) return false;
    const std::size_t many = allPlain ? 1 : std::clamp<std::size_t>(kSampledFaces / order_.size(), 12, 300);
    std::vector<std::uint32_t> near;
    bool any = false;
    for (std::uint32_t rank = 1; rank < order_.size(); ++rank) {
      stopIfRequested();
      const SpaceBox& box = shells_[order_[rank]].measures.box;
      index.find(box, near);
      std::erase_if(near, [&](std::uint32_t other) { return other >= rank || (allPlain && !boxes[other].holds(box)); });
      SpaceBox around;
      for (const std::uint32_t other : near) around.add(boxes[other]);
      if (!around.holds(box)) continue;
      for (const std::uint32_t other : near) mayHold_[order_[other]] = true;
      wanted_[order_[rank]] = many;
      any = true;
    }
    return any;
  }

  /// A point just inside a shell, near one corner of a face. None if the face is a sliver.
  [[nodiscard]] std::optional<Vertex> sampleNear(const Face& face, std::size_t corner) const {
    const SpaceVec start = placeOf(mesh_, face[corner]);
    const SpaceVec b = placeOf(mesh_, face[(corner + 1) % 3]) - start;
    const SpaceVec c = placeOf(mesh_, face[(corner + 2) % 3]) - start;
    const SpaceVec normal = cross(b, c);
    if (normal.length() <= kSampleDepth * (b.length() + c.length() + (b - c).length())) return std::nullopt;
    const SpaceVec inFace = (b * c.length() + c * b.length()) * (kSampleDepth / normal.length());
    return (start + inFace - normal.unit() * (kSampleDepth / 2)).rounded();
  }

  /// A shell sticks out of another at its corners, if anywhere: so take those of some faces, and its outermost ones.
  void takeSamples() {
    std::vector<std::uint32_t> sizes(shells_.size());
    std::vector<std::uint32_t> faces;
    for (std::uint32_t index = 0; index < mesh_.faces.size(); ++index) {
      if (wanted_[shellOfFace_[index]] == 0) continue;
      ++sizes[shellOfFace_[index]];
      faces.push_back(index);
    }
    std::vector<std::uint32_t> seen(shells_.size());
    std::vector<std::uint8_t> sidesReached(shells_.size());
    for (const std::uint32_t index : faces) {
      const std::uint32_t shell = shellOfFace_[index];
      const bool spread = seen[shell]++ % (sizes[shell] / wanted_[shell] + 1) == 0;
      const SpaceBox& box = shells_[shell].measures.box;
      for (std::size_t corner = 0; corner < 3; ++corner) {
        const Vertex& vertex = mesh_.vertices[mesh_.faces[index][corner]];
        unsigned sides = 0;
        for (std::size_t axis = 0; axis < 3; ++axis)
          sides |= (vertex[axis] == box.low[axis] ? 1U << axis : 0) | (vertex[axis] == box.high[axis] ? 8U << axis : 0);
        if (!spread && (sides & ~sidesReached[shell]) == 0) continue;
        if (const auto place = sampleNear(mesh_.faces[index], corner)) {
          samples_.push_back({*place, shell});
          sidesReached[shell] |= static_cast<std::uint8_t>(sides);
        }
      }
    }
    // A speck, all of whose faces are slivers, is judged by one point on it.
    for (const std::uint32_t shell : order_) {
      if (wanted_[shell] > 0 && sidesReached[shell] == 0) samples_.push_back({shells_[shell].measures.place, shell});
    }
    std::ranges::stable_sort(samples_, {}, &Sample::shell);
  }

  /// Rays run along x, so that a missing lid does not matter, and half a unit off the grid, so that they meet no
  /// vertex.
  void addCrossing(const Face& face, std::uint32_t shell, std::uint32_t sample) {
    const Vertex& place = samples_[sample].place;
    const double z = place[2] + 0.5;
    const double y = place[1] + 0.5;
    SpaceVec from;
    SpaceVec to;
    for (std::size_t i = 0; i < 3; ++i) {
      SpaceVec low = placeOf(mesh_, face[i]);
      SpaceVec high = placeOf(mesh_, face[(i + 1) % 3]);
      const bool falls = low.z > z;
      if (falls == (high.z > z)) continue;
      if (falls) std::swap(low, high);
      (falls ? from : to) = low + (high - low) * ((z - low.z) / (high.z - low.z));
    }
    if ((from.y > y) == (to.y > y)) return;
    const int sense = to.y > y ? 1 : -1;
    const bool onRight = from.x + (to.x - from.x) * (y - from.y) / (to.y - from.y) > place[0];
    windings_.push_back({sample, shell, onRight ? 0 : -sense, onRight ? sense : 0});
  }

  void castRays() {
    std::vector<SpaceBox> points;
    for (const Sample& sample : samples_) points.push_back(SpaceBox::around(sample.place));
    const SpaceIndex index(points);
    const AxisFilter alongY(samples_, 1);
    const AxisFilter alongZ(samples_, 2);
    std::vector<std::uint32_t> near;
    for (std::size_t number = 0; number < mesh_.faces.size(); ++number) {
      const std::uint32_t shell = shellOfFace_[number];
      if (!mayHold_[shell]) continue;
      const Face& face = mesh_.faces[number];
      const Vertex& a = mesh_.vertices[face[0]];
      const Vertex& b = mesh_.vertices[face[1]];
      const Vertex& c = mesh_.vertices[face[2]];
      if (!alongZ.mayHold(a[2], b[2], c[2]) || !alongY.mayHold(a[1], b[1], c[1])) continue;
      stopIfRequested();
      SpaceBox shadow;
      for (const Vertex& corner : {a, b, c}) shadow.add(corner);
      shadow.low[0] = shells_[shell].measures.box.low[0];
      shadow.high[0] = shells_[shell].measures.box.high[0];
      index.find(shadow, near);
      for (const std::uint32_t sample : near) {
        if (ranks_[shell] < ranks_[samples_[sample].shell]) addCrossing(face, shell, sample);
      }
      if (windings_.size() > 2 * merged_ + (1 << 16)) mergeWindings();
    }
    mergeWindings();
  }

  void mergeWindings() {
    std::ranges::sort(windings_, {},
                      [&](const Winding& winding) { return std::pair(winding.sample, ranks_[winding.shell]); });
    merged_ = 0;
    for (const Winding winding : windings_) {
      Winding* last = merged_ == 0 ? nullptr : &windings_[merged_ - 1];
      if (last == nullptr || last->sample != winding.sample || last->shell != winding.shell) {
        windings_[merged_++] = winding;
        continue;
      }
      last->fromLeft += winding.fromLeft;
      last->fromRight += winding.fromRight;
    }
    windings_.resize(merged_);
  }

  /// The smallest body round a shell that lies wholly in solid. The larger shells must have been decided.
  [[nodiscard]] const Shell* bodyAround(std::uint32_t shell) const {
    const Shell* body = nullptr;
    for (const Sample& sample : std::ranges::equal_range(samples_, shell, {}, &Sample::shell)) {
      int depth = 0;
      bool sure = true;
      const Shell* innermost = nullptr;
      const auto number = static_cast<std::uint32_t>(&sample - samples_.data());
      for (const Winding& winding : std::ranges::equal_range(windings_, number, {}, &Winding::sample)) {
        sure = sure && winding.fromLeft == winding.fromRight;
        if (winding.fromLeft == 0) continue;
        depth += shells_[winding.shell].isVoid ? -1 : 1;
        if (!shells_[winding.shell].isVoid) innermost = &shells_[winding.shell];
      }
      if (sure && depth <= 0) return nullptr;
      if (sure && body == nullptr) body = innermost;
    }
    return body;
  }

  const Mesh& mesh_;
  const Buffer<std::uint32_t>& shellOfFace_;
  std::vector<Shell>& shells_;
  InnerShells innerShells_;
  std::vector<std::uint32_t> order_, ranks_;  ///< the largest first
  std::vector<bool> mayHold_;
  std::vector<std::size_t> wanted_;
  std::vector<Sample> samples_;
  std::vector<Winding> windings_;
  std::size_t merged_ = 0;
};

}  // namespace

Nesting nestShells(ShelledMesh& shelled, InnerShells innerShells) { return Nest(shelled, innerShells).decide(); }

std::vector<LoosePiece> findLoosePieces(const std::vector<Shell>& shells) {
  constexpr std::size_t kMostPieces = 64;
  std::vector<SpaceBox> boxes;
  for (const Shell& shell : shells) {
    if (!shell.isSheet && !shell.isVoid) boxes.push_back(shell.measures.box);
  }
  std::ranges::stable_sort(boxes, {}, [](const SpaceBox& box) { return box.low[2]; });
  const SpaceIndex index(boxes);
  std::vector<LoosePiece> pieces;
  std::vector<std::uint32_t> near;
  for (const SpaceBox& box : boxes) {
    const std::int32_t below = box.low[2] - static_cast<std::int32_t>(kTouching);
    // Those at the very bottom stand or fall with the mesh as a whole.
    if (below < boxes[0].low[2] && &box != boxes.data()) continue;
    index.find({{box.low[0], box.low[1], below}, {box.high[0], box.high[1], below}}, near);
    if (near.empty()) pieces.push_back({box.low[2] * kMmPerGrid, {box.low[0], box.low[1], box.high[0], box.high[1]}});
    if (pieces.size() == kMostPieces) break;
  }
  return pieces;
}

}  // namespace burin
