#include "host/check/rings.hpp"

namespace burin::checking {
namespace {

/// Rings run with their area on the left.
class RingCheck {
 public:
  RingCheck(Subject& subject, GapSearch& search, const Marks::Run& run)
      : subject_(subject),
        promise_(subject.promise),
        lines_(subject.marks.lines()),
        search_(search),
        run_(run),
        space_(run.region->step) {}

  void run() {
    const bool sampled = 6 * promise_.tolerance <= space_;
    double since = 0;
    for (std::uint32_t id = run_.first; id < run_.end; ++id) {
      followBorder(id);
      if (!sampled) continue;
      lines_[id].forEachPart(2 * space_, [&](const Line& part) {
        if ((since += part.length) < 2 * space_) return;
        lookOutside(part, std::exchange(since, 0));
        lookInside(part);
      });
    }
  }

 private:
  /// The cosine of the sharpest turn whose fan is within kBulge reaches of the two sides, drawn out by kDrawn reaches.
  static constexpr double kGentle = 0.9, kBulge = 0.03, kDrawn = 0.24;

  /// No gap borders on a line if other marks reach all of the border of its reach.
  void followBorder(std::uint32_t id) {
    const Line& line = lines_[id];
    const double around = run_.reach + kSlack;
    if (id == run_.first) search_.searchAround(line.part(0, 0), around);
    if (id + 1 == run_.end || dot(line.along, lines_[id + 1].along) < kGentle)
      search_.searchAround(line.part(line.length, line.length), around);
    const Line drawn = line.part(-kDrawn * run_.reach, line.length + kDrawn * run_.reach);
    followSide(drawn, run_.reach, left_);
    followSide(drawn, -run_.reach, right_);
  }

  void followSide(const Line& line, double offset, std::uint32_t& neighbour) {
    const double radius = promise_.leastReach - kBulge * run_.reach - kSlack;
    const Line side = line.movedLeft(offset);
    for (double at = 0; at <= side.length;) {
      if (radius > 0 && lines_.findFrom(neighbour, side.at(at), radius)) {
        if (lines_[neighbour].isWithin(radius, side.to())) return;
        at += lines_[neighbour].runWithin(radius, side.at(at), side.along) + kSlack / 2;
      } else {
        search_.searchAround(side.part(at, at + run_.reach / 2), kBulge * run_.reach + kSlack);
        at += run_.reach / 2;
      }
    }
  }

  /// Two rings that run the same way, two spaces apart, had a third between them.
  void lookOutside(const Line& part, double length) {
    const Vec between = part.movedLeft(-space_).middle();
    const auto runsAlike = [&](std::uint32_t other) {
      return subject_.marks.runOf(other).block->style == run_.block->style &&
             dot(lines_[other].along, part.along) > 0.9;
    };
    const bool lost =
        !lines_.findFrom(right_, between, space_ / 2) &&
        lines_.nearest(part.movedLeft(-2 * space_).middle(), 2 * promise_.tolerance, runsAlike) != LineIndex::kNone &&
        isBare(between, space_ / 2);
    missing_ = lost ? missing_ + length : 0;
    if (missing_ > 8 * space_ + 3 * promise_.shortestKept) subject_.flaws.add(Flaw::kLostRing, between);
  }

  /// Inside the last ring, a centre line is due before the bound would miss it.
  void lookInside(const Line& part) {
    if (!promise_.bounded || promise_.regions.size() > 1 || promise_.shortestKept > 0) return;
    const RegionPromise& region = *run_.region;
    const double pitch = std::max({space_, region.exposure->beam.diameter, region.contourPitch});
    const double half = 0.51 * pitch + promise_.tolerance;
    const Vec place = part.movedLeft(half + kSlack).middle();
    const bool hollow = run_.block->kind == BlockKind::kPolyline && !lines_.findFrom(left_, place, half) &&
                        subject_.solid.depthAt(part.middle(), promise_.hatchDepth) >= promise_.hatchDepth &&
                        // Between the dots that are left of a ring, there is no void.
                        std::ranges::all_of(std::array{-1.0, -0.5, 0.0, 0.5, 1.0}, [&](double by) {
                          return isBare(place + part.along * (by * space_), half);
                        });
    if (!std::exchange(hollow_, hollow)) hollowFrom_ = place;
    if (hollow && lengthOf(place - hollowFrom_) > 8 * pitch) subject_.flaws.add(Flaw::kVoid, place);
  }

  [[nodiscard]] bool isBare(Vec place, double radius) const {
    return !subject_.marks.anyWithin(radius, place) &&
           subject_.solid.depthAt(place, promise_.hatchDepth) >= promise_.hatchDepth;
  }

  Subject& subject_;
  const Promise& promise_;
  const LineIndex& lines_;
  GapSearch& search_;
  const Marks::Run& run_;
  double space_;
  std::uint32_t left_ = LineIndex::kNone, right_ = LineIndex::kNone;  ///< the last neighbours
  double missing_ = 0;
  bool hollow_ = false;
  Vec hollowFrom_;
};

}  // namespace

void checkRing(Subject& subject, GapSearch& search, const Marks::Run& run) { RingCheck(subject, search, run).run(); }

}  // namespace burin::checking
