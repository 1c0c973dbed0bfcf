#include "host/check/rim.hpp"

#include "host/check/bare_rim.hpp"
#include "host/check/thin_places.hpp"
#include "host/run_state.hpp"

namespace burin::checking {
namespace {

constexpr double kRimStep = 0.02;

class RimCheck {
 public:
  RimCheck(Subject& subject, GapSearch& search)
      : subject_(subject),
        promise_(subject.promise),
        solid_(subject.solid),
        edges_(solid_.edges()),
        lines_(subject.marks.lines()),
        search_(search),
        region_(promise_.regions[0]),
        room_(subject),
        thin_(subject) {}

  void run() {
    const bool contoured = promise_.sameContours && !region_.contours.empty();
    // A point is within reach of the contour that its normal crosses on the way in.
    proving_ =
        contoured && promise_.bounded && promise_.filled && solid_.grow() == 0 && promise_.tolerance < 2 * kSlack;
    if (proving_) search_.settle(std::max(region_.contours.back().inset + promise_.leastReach, search_.settledDepth()));
    if (contoured) {
      for (std::size_t track = 0; track < region_.contours.size(); ++track) walkTrack(track);
    } else if (promise_.sameContours) {
      settleBareRim(subject_, search_);
    } else if (promise_.guaranteed) {
      sampleMixedContours();
    }
    if (!contoured) {
      for (const Line& edge : edges_.lines()) thin_.checkWall(edge);
    }
    walkFirstRing();
    followInnerBorder();
  }

 private:
  /// One contour or ring on its way along the edges.
  struct Walk {
    Track track;
    double offset;     ///< from the raw edge
    double tolerance;  ///< of a mark's place
    bool needed;       ///< for the proof of the rim, even where the part is too thin for it
    const Track* previous;
    std::uint32_t line = LineIndex::kNone, blocker = LineIndex::kNone;
    double mitre = 0;          ///< how far two marks may run on to meet in a point, and still pass for an arc
    std::uint32_t runEnd = 0;  ///< of `line`
    bool atCorner = false;     ///< `line` reaches the end of the last edge
    double missing = 0;
    double unrounded = 0;           ///< what is missing if no corner is rounded
    std::array<double, 2> trims{};  ///< at the ends of the edge at hand
  };

  /// By how much an offset edge is cut short at a gentle corner; negative if the corner opens a fan instead.
  [[nodiscard]] double trimAt(std::uint32_t first, std::uint32_t second, double offset) const {
    if (first == LineIndex::kNone || second == LineIndex::kNone) return 0;
    const Line& a = edges_[first];
    const Line& b = edges_[second];
    const double cosine = dot(a.along, b.along);
    // The tangent of half the turn, without a division for the many gentle ones.
    const double trim =
        offset * cross(a.along, b.along) * (cosine > 0.99 ? 0.75 - cosine / 4 : 1 / std::max(1 + cosine, 1e-9));
    return trim <= std::min({a.length / 2, b.length / 2, promise_.leastReach / 2}) ? trim : 0;
  }

  bool followMarks(Walk& walk, Vec place) const {
    if (walk.line == LineIndex::kNone) return false;
    for (std::uint32_t id = walk.line; id < std::min(walk.line + 3, walk.runEnd); ++id) {
      if (!lines_[id].isWithin(walk.tolerance, place)) continue;
      walk.line = id;
      return true;
    }
    return false;
  }

  bool findMark(Walk& walk, Vec place) const {
    const std::uint32_t found = lines_.nearest(place, walk.tolerance, [&](std::uint32_t id) {
      return subject_.marks.runOf(id).block->stage == walk.track.stage;
    });
    if (found == LineIndex::kNone) return false;
    walk.line = found;
    walk.runEnd = subject_.marks.runOf(found).end;
    return true;
  }

  [[nodiscard]] Walk walkOf(Track track) const {
    const double mitre = promise_.mitred ? 0.003 * (std::abs(track.inset) + promise_.cornerRadius) : 0;
    return {track, track.inset - solid_.grow(), promise_.tolerance + mitre, false, nullptr};
  }

  void walkTrack(std::size_t index) {
    Walk walk = walkOf(region_.contours[index]);
    walk.mitre = std::sqrt(2 * std::abs(walk.offset) * walk.tolerance);
    walk.previous = index > 0 ? &region_.contours[index - 1] : nullptr;
    walk.needed = index == 0 || walk.track.inset - walk.previous->inset > promise_.leastReach;
    double trim = 0;
    for (std::uint32_t id = 0; id < edges_.size(); ++id) {
      if (id % 1024 == 0) stopIfRequested();
      const std::uint32_t before = solid_.before(id);
      if (before + 1 != id || id == 0) {
        trim = trimAt(before, id, walk.offset);
        walk.missing = walk.unrounded = 0;
        walk.atCorner = false;
        thin_.endVoid();
      }
      walk.trims[0] = trim;
      walk.trims[1] = trim = trimAt(id, solid_.after(id), walk.offset);
      if (walk.atCorner && takeWholeMark(walk, edges_[id])) continue;
      if (proving_ && (before == LineIndex::kNone || walk.trims[0] < -kSlack)) walkFan(walk, id);
      walkEdge(walk, id, edges_[id].part(std::max(walk.trims[0], 0.0), edges_[id].length - std::max(trim, 0.0)));
    }
  }

  /// Most edges have one mark of each contour, which follows the last edge's at once or after an arc round the corner.
  bool takeWholeMark(Walk& walk, const Line& edge) {
    const double tolerance = walk.tolerance;
    const double radius = std::abs(walk.offset);
    const double start = std::max(walk.trims[0], 0.0);
    const double end = edge.length - std::max(walk.trims[1], 0.0);

    const double mitre = walk.mitre;
    for (std::uint32_t id = walk.line + 1; id < walk.runEnd; ++id) {
      const Line& line = lines_[id];
      const Vec from{dot(edge.along, line.from - edge.from), edge.sideOf(line.from) - walk.offset};
      const Vec to = from + Vec{dot(edge.along, line.along), cross(edge.along, line.along)} * line.length;
      if (std::max(std::abs(from.y), std::abs(to.y)) <= tolerance && to.x >= end - tolerance) {
        if (from.x > start + tolerance || from.x < start - mitre - tolerance || to.x > end + mitre + tolerance)
          return false;
        std::fill(subject_.accounted.begin() + walk.line + 1, subject_.accounted.begin() + id + 1, 1);
        walk.line = id;
        return true;
      }
      if (walk.trims[0] >= 0 || line.length > 2 * mitre ||
          std::abs(lengthOf(line.to() - edge.from) - radius) > tolerance)
        return false;
    }
    return false;
  }

  /// The first ring lies too near the contours for the bound to miss it.
  void walkFirstRing() {
    if (promise_.regions.size() > 1 || !region_.hasRings() || promise_.cornerRadius > 0 || promise_.mitred ||
        region_.hatchInset < 0)
      return;
    const double inset = region_.hatchInset + region_.step / 2;
    Walk walk = walkOf({Stage::kFill, inset});
    walk.tolerance += kSlack;
    for (std::uint32_t id = 0; id < edges_.size(); ++id) {
      edges_[id].forEachPart(region_.step, [&](const Line& part) {
        const Vec place = room_.inside(part, part.length / 2, inset);
        if (followMarks(walk, place) || findMark(walk, place) || !room_.suffices(part, part.length / 2, inset)) {
          walk.missing = 0;
        } else if ((walk.missing += part.length) > 4 * region_.step + 3 * promise_.shortestKept) {
          subject_.flaws.add(Flaw::kLostRing, place);
        }
      });
    }
  }

  void walkFan(Walk& walk, std::uint32_t id) {
    const Line& edge = edges_[id];
    const double depth = search_.settledDepth();
    if (solid_.before(id) == LineIndex::kNone) return search_.searchAround(edge.part(0, 0), depth);
    const Vec first = leftOf(edges_[solid_.before(id)].along);
    const Vec last = leftOf(edge.along);
    const bool narrow = lengthOf(last - first) * std::abs(walk.offset) < 2 * kRimStep && dot(first, last) > 0;
    const double angle = narrow ? 0 : std::atan2(cross(first, last), dot(first, last));
    const int count = static_cast<int>(std::abs(angle * walk.offset) / kRimStep) + 1;
    for (int i = 0; i < count; ++i) {
      const double turn = angle * (i + 0.5) / count;
      const Vec normal = narrow ? (first + last) * (1 / lengthOf(first + last))
                                : first * std::cos(turn) + leftOf(first) * std::sin(turn);
      const Vec place = edge.from + normal * walk.offset;
      if (followMarks(walk, place)) {
        const double radius = std::abs(walk.offset) + 2 * walk.tolerance;
        const Line& line = lines_[walk.line];
        if (walk.offset > 0 && lengthOf(line.from - edge.from) < radius && lengthOf(line.to() - edge.from) < radius &&
            line.length < 2 * kRimStep)
          subject_.accounted[walk.line] = 1;
        continue;
      }
      const bool blocked = solid_.findEdge(place, std::abs(walk.offset) - kNearer, walk.blocker);
      if (blocked ? walk.needed : !findMark(walk, place))
        search_.searchAround({edge.from, normal, blocked ? std::max(walk.offset, 0.0) : depth}, 2 * kRimStep);
    }
  }

  void walkEdge(Walk& walk, std::uint32_t id, const Line& edge) {
    const Line path = edge.movedLeft(walk.offset);
    const double own = std::abs(walk.offset) - kNearer;
    for (double at = 0; at <= path.length;) {
      const Vec place = path.at(at);
      bool marked = followMarks(walk, place);
      if (!marked && walk.atCorner) walk.blocker = solid_.after(id);
      // Where a mark has just ended, the part has mostly become too thin.
      const bool blocked = !marked && solid_.findEdge(place, own, walk.blocker);
      marked = marked || (!blocked && findMark(walk, place));
      walk.atCorner = marked;
      if (marked) {
        const Line& line = lines_[walk.line];
        const Line wide = path.part(-walk.mitre, path.length + walk.mitre);
        if (wide.isWithin(walk.tolerance, line.from) && wide.isWithin(walk.tolerance, line.to()))
          subject_.accounted[walk.line] = 1;
        at += line.runWithin(walk.tolerance, place, path.along) + kSlack / 2;
        walk.missing = walk.unrounded = 0;
        thin_.endVoid();
        continue;
      }
      const double end = at + (blocked ? edges_[walk.blocker].runWithin(own, place, path.along) + kSlack : kRimStep);
      const Line stretch = edge.part(at, std::min(end, edge.length));
      if (blocked) {
        noteTooThin(walk, stretch);
      } else {
        noteMissing(walk, stretch);
      }
      at = end;
    }
  }

  /// Searches from a stretch of the edge, and the corners that were trimmed off it, down to some depth.
  void searchBeside(const Walk& walk, const Line& trimmed, double depth) {
    if (!proving_ || depth <= promise_.boundDepth) return;
    const Line stretch = trimmed.part(-std::max(walk.trims[0], 0.0), trimmed.length + std::max(walk.trims[1], 0.0));
    const Line outer = stretch.movedLeft(promise_.boundDepth);
    const Line inner = stretch.movedLeft(depth);
    // At a plain corner, the contour's last mark reaches it all.
    if (walk.line != LineIndex::kNone &&
        std::ranges::all_of(std::array{outer.from, outer.to(), inner.from, inner.to()},
                            [&](Vec corner) { return lines_[walk.line].isWithin(promise_.leastReach, corner); }))
      return;
    search_.searchAround(stretch.movedLeft((depth + promise_.boundDepth) / 2),
                         (depth - promise_.boundDepth) / 2 + kSlack);
  }

  void noteMissing(Walk& walk, const Line& stretch) {
    searchBeside(walk, stretch, search_.settledDepth());
    if (subject_.flaws.has(Flaw::kLostContour)) return;
    const double middle = stretch.length / 2;
    if (room_.suffices(stretch, middle, walk.track.inset)) walk.missing += stretch.length;
    if (promise_.guaranteed && promise_.cornerRadius > 0 && room_.suffices(stretch, middle, walk.track.inset, 0))
      walk.unrounded += stretch.length;
    // Rounding a corner of 29 degrees takes under 4 radii off each side, and sharper ones are kept.
    if (std::max(walk.missing, walk.unrounded - 10 * promise_.cornerRadius) >
        kRimStep + 4 * walk.tolerance + 3 * promise_.shortestKept)
      subject_.flaws.add(Flaw::kLostContour, room_.inside(stretch, middle, walk.track.inset));
  }

  void noteTooThin(Walk& walk, const Line& stretch) {
    if (walk.needed) searchBeside(walk, stretch, walk.track.inset);
    if (walk.previous == nullptr) return thin_.checkWall(stretch);
    if (walk.track.inset <= region_.hatchInset + kNearer)
      thin_.checkVoid(stretch, walk.previous->inset, walk.track.inset);
  }

  /// Which region holds a stretch of the edge is not known, so it must have the contours of any one.
  void sampleMixedContours() {
    const double longest = std::max(1.0, 8 * promise_.hatchDepth) + 3 * promise_.shortestKept;
    // The far side of a wall may be held by the region that takes most room.
    double deepest = 0;
    for (const RegionPromise& region : promise_.regions)
      deepest = std::max(deepest, region.contours.empty() ? region.hatchInset : region.contours.back().inset);
    double missing = 0;
    for (std::uint32_t id = 0; id < edges_.size(); ++id) {
      stopIfRequested();
      if (solid_.before(id) + 1 != id) missing = 0;
      edges_[id].forEachPart(0.1, [&](const Line& part) {
        const auto isThere = [&](const Track& track) {
          return lines_.nearest(room_.inside(part, part.length / 2, track.inset), 2 * promise_.tolerance) !=
                     LineIndex::kNone ||
                 !room_.suffices(part, part.length / 2, track.inset) || !room_.suffices(part, part.length / 2, deepest);
        };
        const bool whole = std::ranges::any_of(promise_.regions, [&](const RegionPromise& region) {
          // A region without a fill has nothing to stand in for an inner contour that it lacks.
          return std::ranges::all_of(region.contours, [&](const Track& track) {
            return (!promise_.filled && track != region.contours.front()) || isThere(track);
          });
        });
        missing = whole ? 0 : missing + part.length;
        if (missing > longest) subject_.flaws.add(Flaw::kLostContour, part.middle());
      });
    }
  }

  /// An area with no mark near it has no other border than this.
  void followInnerBorder() {
    if (!promise_.filled) return;
    const double offset = search_.settledDepth() + kSlack / 2 - solid_.grow();
    // Beside whole contours, a tile that covers part of this border leads the search to the rest of it.
    const double spacing = proving_ ? 6 * promise_.leastReach : 0;
    double since = Bounds::kFar;
    for (std::uint32_t id = 0; id < edges_.size(); ++id) {
      if (id % 1024 == 0) stopIfRequested();
      if (solid_.before(id) + 1 != id) since = Bounds::kFar;
      since += edges_[id].length;
      if (since < (search_.endedOnTile() ? 3 * spacing : spacing)) continue;
      since = 0;
      const Line border = edges_[id].movedLeft(offset);
      const bool brief = proving_ && border.length < 2 * spacing;
      search_.follow(brief ? border.part(border.length / 2, border.length / 2) : border);
    }
  }

  Subject& subject_;
  const Promise& promise_;
  const Solid& solid_;
  const LineIndex& edges_;
  const LineIndex& lines_;
  GapSearch& search_;
  const RegionPromise& region_;
  Room room_;
  ThinPlaces thin_;
  bool proving_ = false;
};

}  // namespace

void checkRim(Subject& subject, GapSearch& search) { RimCheck(subject, search).run(); }

}  // namespace burin::checking
