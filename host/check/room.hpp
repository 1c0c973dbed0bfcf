#pragma once

#include "host/check/subject.hpp"

namespace burin::checking {

/// An edge is nearer than a contour's own if by this much.
constexpr double kNearer = 1e-7;

/// Tells how much solid lies behind a point of an edge.
class Room {
 public:
  explicit Room(const Subject& subject) : promise_(subject.promise), solid_(subject.solid), edges_(solid_.edges()) {}

  [[nodiscard]] Vec inside(const Line& edge, double along, double depth) const {
    return edge.at(along) + leftOf(edge.along) * (depth - solid_.grow());
  }

  /// Whether that point's nearest edge is its own.
  [[nodiscard]] bool isClear(const Line& edge, double along, double depth, double slack) const {
    const double radius = std::abs(depth - solid_.grow()) - slack;
    const Vec place = inside(edge, along, depth);
    // Beyond a hair, its far side is no nearer than its near one.
    return radius <= 0 ||
           (edges_.nearest(place, radius) == LineIndex::kNone && solid_.holds(place) == (depth > solid_.grow()));
  }

  /// Whether a contour must pass there, however corners are rounded and hairs are mended.
  [[nodiscard]] bool suffices(const Line& edge, double along, double inset) const {
    return suffices(edge, along, inset, promise_.cornerRadius);
  }
  [[nodiscard]] bool suffices(const Line& edge, double along, double inset, double cornerRadius) const {
    const double spare = 2 * promise_.tolerance;
    const double deepest = std::max(inset, 0.0) + cornerRadius + spare;
    const double outermost = std::min(inset, 0.0) - spare;
    const double slack = kSlack / 10;
    if (!isClear(edge, along, deepest, slack) || !isClear(edge, along, outermost, slack)) return false;
    return !promise_.mitred ||
           !(hasCornerNear(inside(edge, along, deepest), 2 * deepest + std::abs(solid_.grow()), -1) ||
             hasCornerNear(inside(edge, along, 0), -3 * outermost + std::abs(solid_.grow()), 1));
  }

 private:
  /// `sense` is 1 for the part's outer corners, and -1 for its inner ones.
  [[nodiscard]] bool hasCornerNear(Vec place, double radius, double sense) const {
    return edges_.nearest(place, radius, [&](std::uint32_t id) {
      if (lengthOf(edges_[id].from - place) > radius) return false;
      if (solid_.before(id) == LineIndex::kNone || solid_.grow() != 0) return true;
      const Vec before = edges_[solid_.before(id)].along;
      return sense * cross(before, edges_[id].along) >= 0 && dot(before, edges_[id].along) < 0.99;
    }) != LineIndex::kNone;
  }

  const Promise& promise_;
  const Solid& solid_;
  const LineIndex& edges_;
};

}  // namespace burin::checking
