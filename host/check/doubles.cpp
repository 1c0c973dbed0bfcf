#include "host/check/doubles.hpp"

#include "host/run_state.hpp"

namespace burin::checking {
namespace {

constexpr double kSameTrack = 0.001;

bool isHatchedBy(const Sheet& sheet, Vec place) {
  const double row = std::clamp<double>(std::round(sheet.rowOf(place)), -1, sheet.rowCount);
  return sheet.spanAt(static_cast<int>(row), dot(sheet.along, place), 0) != nullptr;
}

/// Whether another sheet shares more of its middle than any overlap explains.
void checkAgainstOthers(Subject& subject, const Sheet& sheet) {
  const int row = sheet.rowCount / 2;
  if (sheet.row(row).empty()) return;
  const Vec middle = sheet.placeOf(sheet.row(row)[0].middle(), row);
  const HatchSettings& hatch = sheet.region->exposure->hatch;
  subject.marks.forEachSheetIn({middle, middle}, [&](const Sheet& other) {
    if (&other == &sheet || !isHatchedBy(other, middle)) return;
    const double overlap = other.region != sheet.region         ? subject.promise.strategy->regionOverlap
                           : hatch.pattern == Pattern::kStripes ? hatch.stripeOverlap
                                                                : hatch.islandOverlap;
    const double step = (overlap + sheet.space + other.space) / 3;
    for (int i = -3; i <= 3; ++i) {
      for (int j = -3; j <= 3; ++j) {
        const Vec place = middle + Vec{i * step, j * step};
        if (!isHatchedBy(sheet, place) || !isHatchedBy(other, place)) return;
      }
    }
    subject.flaws.add(Flaw::kHatchedTwice, middle);
  });
}

/// Contours with no offset between them lie on each other on purpose.
bool mayRepeat(const Promise& promise, Stage stage) {
  return std::ranges::any_of(promise.regions, [&](const RegionPromise& region) {
    const ContourSettings& contour = region.exposure->contour;
    const bool before = contour.preCount > 1 && contour.preOffset < 2 * promise.tolerance;
    const bool after = contour.postCount > 1 && contour.postOffset < 2 * promise.tolerance;
    if (stage == Stage::kFill) return (before || after) && !promise.sameContours;
    return stage == Stage::kPreContour ? before : after;
  });
}

/// Whether a run goes some way between two of its lines.
bool areApart(const LineIndex& lines, std::uint32_t first, std::uint32_t last) {
  double between = 0;
  for (std::uint32_t id = first + 1; id < last && between <= 2 * kSameTrack; ++id) between += lines[id].length;
  return last - first > 2 && between > 2 * kSameTrack;
}

/// Whether the settings can put marks of two stages on one track.
bool stagesMayShare(const Promise& promise) {
  return !promise.sameContours || std::ranges::any_of(promise.regions, [](const RegionPromise& region) {
    return region.hasRings() || std::ranges::any_of(region.contours, [&](const Track& track) {
             return track.stage != region.contours[0].stage || track.inset > region.hatchInset + kSlack;
           });
  });
}

/// A contour, ring or centre line is doubled if places all along it lie on other marks of its stage; a closed contour,
/// of any stage.
void checkRun(Subject& subject, const Marks::Run& run) {
  constexpr int kSamples = 7;
  const LineIndex& lines = subject.marks.lines();
  const Stage stage = run.block->stage;
  const auto isRepeated = [&](std::uint32_t id, Vec place) {
    const auto repeatsIt = [&](std::uint32_t other) {
      const Marks::Run& its = subject.marks.runOf(other);
      const double alike = dot(lines[other].along, lines[id].along);
      if (&its == &run) return alike > 0.99 && areApart(lines, std::min(id, other), std::max(id, other));
      // In the band that regions share, both may follow the same curve.
      const bool shared = stage == Stage::kFill && subject.promise.strategy->regionOverlap > 0;
      if (shared && its.region != run.region) return false;
      // Where regions meet, their own rings and contours may touch along a stretch. A copy is as long as its model.
      if ((shared || !subject.promise.sameContours) &&
          (alike < 0 || std::abs(its.block->markLength - run.block->markLength) > kSameTrack))
        return false;
      // The two sides of a hair run opposite ways.
      const bool eitherWay = stage == Stage::kFill || run.block->kind == BlockKind::kContour;
      const bool counts =
          its.block->stage == stage || (run.block->kind == BlockKind::kContour && !stagesMayShare(subject.promise));
      return counts && (eitherWay ? std::abs(alike) : alike) > 0.99 &&
             subject.given[static_cast<std::size_t>(&its - subject.marks.runs().data())] == 0;
    };
    bool repeated = lines.nearest(place, kSameTrack / 2, repeatsIt) != LineIndex::kNone;
    if (run.block->kind != BlockKind::kHatch) return repeated;
    // Hatch lines that do not fit the island that they name may lie on another's.
    subject.marks.forEachSheetIn({place, place}, [&](const Sheet& sheet) {
      if (sheet.region != run.region || std::abs(dot(sheet.along, lines[id].along)) < 0.99) return;
      sheet.forEachLineNear(place, kSameTrack / 2, [&](const Line& /*line*/) { repeated = true; });
    });
    return repeated;
  };
  const std::uint32_t central = (run.first + run.end) / 2;
  if (!isRepeated(central, lines[central].middle()) || mayRepeat(subject.promise, stage)) return;
  double length = 0;
  for (std::uint32_t id = run.first; id < run.end; ++id) length += lines[id].length;
  if (length < 2 * subject.promise.stitch + 4 * kSlack) return;
  std::uint32_t id = run.first;
  double passed = 0;
  Vec place;
  for (int sample = 0; sample < kSamples; ++sample) {
    const double wanted = length * (sample + 0.5) / kSamples;
    while (id + 1 < run.end && passed + lines[id].length < wanted) passed += lines[id++].length;
    place = lines[id].at(wanted - passed);
    if (!isRepeated(id, place)) return;
  }
  subject.flaws.add(Flaw::kScannedTwice, place);
}

}  // namespace

void checkDoubles(Subject& subject) {
  for (const Sheet& sheet : subject.marks.sheets()) {
    stopIfRequested();
    if (sheet.doubled.length() > subject.promise.stitch + kSameTrack)
      subject.flaws.add(Flaw::kHatchedTwice, sheet.placeOf(sheet.doubled.middle(), sheet.doubledRow));
    checkAgainstOthers(subject, sheet);
  }
  for (std::size_t index = 0; index < subject.marks.runs().size(); ++index) {
    if (subject.given[index] == 0) checkRun(subject, subject.marks.runs()[index]);
  }
}

}  // namespace burin::checking
