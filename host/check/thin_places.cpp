#include "host/check/thin_places.hpp"

namespace burin::checking {

ThinPlaces::ThinPlaces(Subject& subject) : subject_(subject), promise_(subject.promise), room_(subject) {
  // The last pass may drop the stroke of a speck.
  shortestWall_ = 2 * promise_.shortestKept;
  for (const RegionPromise& region : promise_.regions) {
    thinnest_ = std::min(thinnest_, region.firstInset);
    // In a region with no marks of its own, none is near a corner or a burr either.
    if (region.contours.empty() && region.exposure->hatch.pattern == Pattern::kNone)
      shortestWall_ = std::max(shortestWall_, 4 * region.firstInset);
  }
}

void ThinPlaces::checkWall(const Line& stretch) {
  const Solid& solid = subject_.solid;
  // Older releases had no centre lines for what these settings erase.
  const bool plain =
      promise_.shortestKept == 0 && promise_.cornerRadius == 0 && !promise_.mitred && promise_.sameContours;
  // Without a fill, nothing takes the place of a corner that is rounded off.
  const bool due = promise_.strategy->thinWall.enabled && (promise_.guaranteed || plain) &&
                   (promise_.filled || promise_.cornerRadius == 0);
  if (!due || thinnest_ <= 0 || solid.grow() != 0 || subject_.flaws.has(Flaw::kLostWall)) return;
  if (stretch.length < shortestWall_) return;
  const LineIndex& lines = subject_.marks.lines();
  const double depth = 2 * promise_.tolerance;
  const double far = std::max(promise_.bounded ? 2 * promise_.mostReach : 0, 6 * thinnest_) + depth;
  stretch.forEachPart(far, [&](const Line& part) {
    const double middle = part.length / 2;
    const Vec place = room_.inside(part, middle, depth);
    if (lastLine_ != LineIndex::kNone && lines[lastLine_].isWithin(far, place)) return;
    lastLine_ = lines.nearest(place, 2 * thinnest_);
    if (lastLine_ != LineIndex::kNone || room_.isClear(part, middle, thinnest_, kNearer)) return;
    if (room_.isClear(part, middle, depth, kNearer) && !subject_.marks.anyWithin(far, place) &&
        solid.depthAt(room_.inside(part, middle, thinnest_), thinnest_) < thinnest_ / 2)
      subject_.flaws.add(Flaw::kLostWall, place);
  });
}

void ThinPlaces::checkVoid(const Line& stretch, double fitting, double next) {
  if (!promise_.bounded || !promise_.filled || promise_.mitred || promise_.cornerRadius > 0) return;
  double pitch = 0;
  double longest = 0;
  for (const RegionPromise& region : promise_.regions) {
    pitch = std::max(pitch, region.contourPitch);
    longest = std::max(longest, 3 * std::max(region.contourPitch, region.step));
    if (region.hatchInset < next - kNearer) return;
  }
  const double half = 1.275 / 2 * pitch;
  const double depth = fitting + half + promise_.tolerance + kSlack;
  if (depth >= next) return;
  stretch.forEachPart(pitch / 2, [&](const Line& part) {
    if ((unsampled_ += part.length) < pitch * (hollow_ ? 0.5 : 5)) return;
    unsampled_ = 0;
    const Vec place = room_.inside(part, part.length / 2, depth);
    const bool covered = subject_.solid.findEdge(place, std::abs(depth - subject_.solid.grow()) - kNearer, lastEdge_) ||
                         subject_.marks.anyWithin(half, place);
    if (!std::exchange(hollow_, !covered)) hollowFrom_ = place;
    // As the crow flies: the way round the middle of a pin is no length of wall.
    if (hollow_ && lengthOf(place - hollowFrom_) > longest) subject_.flaws.add(Flaw::kVoid, place);
  });
}

}  // namespace burin::checking
