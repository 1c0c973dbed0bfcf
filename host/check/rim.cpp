#include "host/check/rim.hpp"

#include "host/check/thin_places.hpp"
#include "host/interrupt.hpp"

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
    } else if (!promise_.sameContours && promise_.guaranteed) {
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
    double missing = 0;
    std::array<double, 2> trims{};  ///< at the ends of the edge at hand
  };

  /// By how much an offset edge is cut short at a gentle corner; negative if the corner opens a fan instead.
  [[nodiscard]] double trimAt(std::uint32_t first, std::uint32_t second, double offset) const {
    if (first == LineIndex::kNone || second == LineIndex::kNone) return 0;
    const Line& a = edges_[first];
    const Line& b = edges_[second];
    const double trim = offset * cross(a.along, b.along) / std::max(1 + dot(a.along, b.along), 1e-9);
    return trim <= std::min({a.length / 2, b.length / 2, promise_.leastReach / 2}) ? trim : 0;
  }

  bool followMarks(Walk& walk, Vec place) const {
    if (walk.line == LineIndex::kNone) return false;
    const Marks::Run& run = subject_.marks.runOf(walk.line);
    for (const std::uint32_t id : {walk.line + 1, walk.line, walk.line + 2, run.first}) {
      if (id >= run.end || !lines_[id].isWithin(walk.tolerance, place)) continue;
      walk.line = id;
      return true;
    }
    return false;
  }

  bool findMark(Walk& walk, Vec place) const {
    const std::uint32_t found = lines_.nearest(place, walk.tolerance, [&](std::uint32_t id) {
      return subject_.marks.runOf(id).block->stage == walk.track.stage;
    });
    if (found != LineIndex::kNone) walk.line = found;
    return found != LineIndex::kNone;
  }

  [[nodiscard]] Walk walkOf(Track track) const {
    const double mitre = promise_.mitred ? 0.003 * (std::abs(track.inset) + promise_.cornerRadius) : 0;
    return {track, track.inset - solid_.grow(), promise_.tolerance + mitre, false, nullptr};
  }

  void walkTrack(std::size_t index) {
    Walk walk = walkOf(region_.contours[index]);
    walk.previous = index > 0 ? &region_.contours[index - 1] : nullptr;
    walk.needed = index == 0 || walk.track.inset - walk.previous->inset > promise_.leastReach;
    double trim = 0;
    for (std::uint32_t id = 0; id < edges_.size(); ++id) {
      if (id % 1024 == 0) stopIfRequested();
      const std::uint32_t before = solid_.before(id);
      if (before + 1 != id || id == 0) {
        trim = trimAt(before, id, walk.offset);
        walk.missing = 0;
        thin_.endVoid();
      }
      if (proving_ && (before == LineIndex::kNone || trim < -kSlack)) walkFan(walk, id);
      const double start = trim;
      trim = trimAt(id, solid_.after(id), walk.offset);
      walk.trims = {start, trim};
      const Line edge = edges_[id].part(std::max(start, 0.0), edges_[id].length - std::max(trim, 0.0));
      if (!takeWholeMark(walk, edge)) walkEdge(walk, edge);
    }
  }

  /// Most edges have one mark of each contour, the next after the last edge's or after a step round the corner.
  bool takeWholeMark(Walk& walk, const Line& edge) {
    if (walk.line == LineIndex::kNone) return false;
    const std::uint32_t end = std::min(walk.line + 3, subject_.marks.runOf(walk.line).end);
    for (std::uint32_t id = walk.line + 1; id < end; ++id) {
      const Vec from = lines_[id].from - edge.from;
      const Vec to = lines_[id].to() - edge.from;
      const auto endsAt = [&](double beyond, double trim) {
        return beyond >= -walk.tolerance && beyond <= walk.tolerance - std::min(trim, 0.0);
      };
      if (!endsAt(dot(edge.along, to) - edge.length, walk.trims[1]) || !endsAt(-dot(edge.along, from), walk.trims[0]) ||
          std::max(std::abs(cross(edge.along, from) - walk.offset), std::abs(cross(edge.along, to) - walk.offset)) >
              walk.tolerance)
        continue;
      if (lines_[id - 1].length < kRimStep) subject_.accounted[id - 1] = 1;
      subject_.accounted[walk.line = id] = 1;
      walk.missing = 0;
      thin_.endVoid();
      return true;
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

  void walkEdge(Walk& walk, const Line& edge) {
    const Line path = edge.movedLeft(walk.offset);
    const double own = std::abs(walk.offset) - kNearer;
    for (double at = 0; at <= path.length;) {
      const Vec place = path.at(at);
      bool marked = followMarks(walk, place);
      // Where a mark has just ended, the part has mostly become too thin.
      const bool blocked = !marked && solid_.findEdge(place, own, walk.blocker);
      marked = marked || (!blocked && findMark(walk, place));
      if (marked) {
        const Line& line = lines_[walk.line];
        if (path.isWithin(2 * walk.tolerance, line.from) && path.isWithin(2 * walk.tolerance, line.to()))
          subject_.accounted[walk.line] = 1;
        at += line.runWithin(walk.tolerance, place, path.along) + kSlack / 2;
        walk.missing = 0;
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
    if (subject_.flaws.has(Flaw::kLostContour) || !room_.suffices(stretch, 0, walk.track.inset)) return;
    walk.missing += stretch.length;
    if (walk.missing > kRimStep + 4 * walk.tolerance + 3 * promise_.shortestKept)
      subject_.flaws.add(Flaw::kLostContour, room_.inside(stretch, 0, walk.track.inset));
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
    double missing = 0;
    for (std::uint32_t id = 0; id < edges_.size(); ++id) {
      stopIfRequested();
      if (solid_.before(id) + 1 != id) missing = 0;
      edges_[id].forEachPart(0.1, [&](const Line& part) {
        const auto isThere = [&](const Track& track) {
          return lines_.nearest(room_.inside(part, part.length / 2, track.inset), 2 * promise_.tolerance) !=
                     LineIndex::kNone ||
                 !room_.suffices(part, part.length / 2, track.inset);
        };
        const bool whole = std::ranges::any_of(promise_.regions, [&](const RegionPromise& region) {
          return std::ranges::all_of(region.contours, isThere);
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
    const double skipped = proving_ ? 2 * promise_.leastReach : 0;
    double since = Bounds::kFar;
    for (std::uint32_t id = 0; id < edges_.size(); ++id) {
      if (id % 1024 == 0) stopIfRequested();
      if (solid_.before(id) + 1 != id) since = Bounds::kFar;
      since += edges_[id].length;
      if (since < skipped) continue;
      since = 0;
      const Line border = edges_[id].movedLeft(offset);
      const bool brief = proving_ && border.length < 2 * skipped;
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
