#include "host/geometry/gaps.hpp"

#include <numbers>

#include "host/geometry/loop_index.hpp"
#include "host/geometry/simplify.hpp"
#include "kernels/workspace.hpp"

namespace burin {
namespace {

/// The capsules that reach each square on the way down a quadtree, one list after another.
class NearCapsules {
 public:
  struct Item {
    Vec from, along;
    double inverse, radius;

    [[nodiscard]] double shareAt(Vec point) const { return std::clamp(dot(point - from, along) * inverse, 0.0, 1.0); }
    [[nodiscard]] double squaredDistanceTo(Vec point) const {
      const Vec away = point - from - along * shareAt(point);
      return dot(away, away);
    }
  };
  struct List {
    std::uint32_t first = 0, end = 0;
    [[nodiscard]] bool empty() const { return first == end; }
  };

  void clear() {
    items_.clear();
    lists_.clear();
  }
  void add(const Capsule& capsule) {
    const Vec along = capsule.to - capsule.from;
    lists_.push_back(size32(items_));
    items_.push_back({capsule.from, along, dot(along, along) > 0 ? 1 / dot(along, along) : 0, capsule.radius});
  }
  [[nodiscard]] List all() const { return {0, size32(items_)}; }

  /// Those of a list that reach a circle, in place of any later list. Calls `visit(item, squared distance)` for each.
  template <class Visit>
  List narrow(List list, Vec centre, double radius, const Visit& visit) {
    if (const std::size_t room = 2 * std::size_t{list.end} - list.first; lists_.size() < room) lists_.resize(2 * room);
    std::uint32_t end = list.end;
    for (std::uint32_t place = list.first; place < list.end; ++place) {
      const Item& item = items_[lists_[place]];
      const double squared = item.squaredDistanceTo(centre);
      lists_[end] = lists_[place];
      end += squared <= (radius + item.radius) * (radius + item.radius) ? 1 : 0;
      visit(item, squared);
    }
    return {list.end, end};
  }

 private:
  Buffer<Item> items_;
  Buffer<std::uint32_t> lists_;
};

/// Quarters a square until one mark covers it, it lies outside the area or the doubts, or its centre is bare.
class GapSearch {
 public:
  std::vector<Gap> run(PathsView area, std::span<const Capsule> doubts, std::span<const Capsule> marks,
                       double cellSide) {
    gaps_.clear();
    cellSide_ = cellSide;
    for (NearCapsules* capsules : {&doubts_, &marks_, &edges_}) capsules->clear();
    Bounds extent;
    for (const Capsule& doubt : doubts) {
      doubts_.add(doubt);
      for (const Vec end : {doubt.from, doubt.to}) extent.add(Bounds{end, end}.grown(doubt.radius));
    }
    for (const Capsule& mark : marks) marks_.add(mark);
    forEachEdge(area, [&](GridPoint from, GridPoint to) { edges_.add({vecOf(from), vecOf(to), kEdgeDepth}); });
    index_.reset(area);
    const Box box = boxOf(area.allPoints());
    const Vec low{std::max<double>(extent.low.x, box.minX), std::max<double>(extent.low.y, box.minY)};
    const Vec high{std::min<double>(extent.high.x, box.maxX), std::min<double>(extent.high.y, box.maxY)};
    if (low.x > high.x || low.y > high.y) return {};
    double half = cellSide / 2;
    while (2 * half < std::max(high.x - low.x, high.y - low.y)) half *= 2;
    search({low + Vec{half, half}, half, doubts_.all(), marks_.all(), edges_.all(), false});
    return gaps_;
  }

 private:
  struct Square {
    Vec centre;
    double half;
    NearCapsules::List doubts, marks, edges;
    bool deep;  ///< all of it is kEdgeDepth inside

    [[nodiscard]] double radius() const { return std::numbers::sqrt2 * half; }
  };

  /// How far inside the area the centre of a square is. Only its size is right where that cannot rule the square out.
  double depthOf(Square& square) {
    const NearCapsules::Item* nearest = nullptr;
    double least = Bounds::kFar;
    square.edges = edges_.narrow(square.edges, square.centre, square.radius(), [&](const auto& edge, double squared) {
      if (squared < least) nearest = &edge;
      least = std::min(least, squared);
    });
    const double distance = square.edges.empty() ? Bounds::kFar : std::sqrt(least);
    if (distance + kEdgeDepth <= square.radius() && 2 * square.half > cellSide_) return distance;
    // Beside an edge, and not at its end, its left is inside. That fails only in a needle that is thinner than
    // rounding.
    const double share = square.edges.empty() ? 0 : nearest->shareAt(square.centre);
    const bool outside =
        (share > 0 && share < 1 && cross(nearest->along, square.centre - nearest->from) < 0 && distance < kEdgeDepth);
    return outside ||
                   std::max(std::abs(square.centre.x), std::abs(square.centre.y)) > 2 * kMaxCoordinateMm * kGridPerMm ||
                   index_.windingAt(toGrid(square.centre)) <= 0
               ? -distance
               : distance;
  }

  /// Below the size of a cell, returns the first bare point.
  std::optional<Vec> search(Square square) {
    const double radius = square.radius();
    const bool inCell = 2 * square.half < cellSide_;
    if (!inCell) {
      square.doubts = doubts_.narrow(square.doubts, square.centre, radius, [](const auto&, double) {});
      if (square.doubts.empty()) return std::nullopt;
    }
    bool covered = false;
    bool touched = false;
    square.marks = marks_.narrow(square.marks, square.centre, radius, [&](const auto& mark, double squared) {
      const double spare = mark.radius - radius;
      covered |= (spare > 0) & (squared <= spare * spare);
      touched |= squared <= kSurely * kSurely * mark.radius * mark.radius;
    });
    if (covered) return std::nullopt;
    double depth = Bounds::kFar;
    if (!square.deep) {
      depth = depthOf(square);
      if (depth + radius < kEdgeDepth) return std::nullopt;
      square.deep = square.edges.empty();
    }
    const bool isCell = 2 * square.half == cellSide_;
    std::optional<Vec> witness;
    if (!touched && depth >= kShallowestGap && (inCell || isCell || (square.deep && square.marks.empty())))
      witness = square.centre;
    for (int quarter = 0; quarter < 4 && !witness; ++quarter) {
      Square child = square;
      child.half = square.half / 2;
      child.centre =
          square.centre + Vec{quarter % 2 == 0 ? -child.half : child.half, quarter < 2 ? -child.half : child.half};
      witness = search(child);
    }
    if (inCell || !witness) return witness;
    gaps_.push_back({*witness, square.centre, square.half});
    return std::nullopt;
  }

  NearCapsules doubts_, marks_, edges_;
  LoopIndex index_;
  double cellSide_ = 0;
  std::vector<Gap> gaps_;
};

}  // namespace

void addDoubts(PathsView loops, double radius, std::vector<Capsule>& doubts) {
  for (std::uint32_t loop = 0; loop < loops.size(); ++loop) {
    Vec from = vecOf(loops[loop].back());
    Vec last = from;
    double walked = 0;
    for (const GridPoint& point : loops[loop]) {
      const Vec to = vecOf(point);
      walked += lengthOf(to - std::exchange(last, to));
      if (walked < 2 * kEdgeDepth + radius && &point != &loops[loop].back()) continue;
      // A path lies within the ellipse round its ends.
      const double bulge = std::sqrt(std::max(walked * walked - dot(to - from, to - from), 0.0)) / 2;
      doubts.push_back({std::exchange(from, to), to, radius + bulge});
      walked = 0;
    }
  }
}

std::vector<Gap> findGaps(PathsView area, std::span<const Capsule> doubts, std::span<const Capsule> marks,
                          double cellSide) {
  if (doubts.empty() || area.size() == 0) return {};
  return Workspace<GapSearch>()->run(area, doubts, marks, cellSide);
}

}  // namespace burin
