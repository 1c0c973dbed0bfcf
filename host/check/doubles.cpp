#include "host/check/doubles.hpp"

#include "host/interrupt.hpp"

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

/// A contour, ring or centre line is doubled if places all along it lie on other marks of its stage.
void checkRun(Subject& subject, const Marks::Run& run) {
  constexpr int kSamples = 7;
  const LineIndex& lines = subject.marks.lines();
  const Stage stage = run.block->stage;
  const auto isRepeated = [&](std::uint32_t id, Vec place) {
    const auto repeatsIt = [&](std::uint32_t other) {
      const Marks::Run& its = subject.marks.runOf(other);
      const double alike = dot(lines[other].along, lines[id].along);
      if (&its == &run) return alike > 0.99 && std::abs(static_cast<double>(other) - id) > 2;
      // In the band that regions share, both may follow the same curve.
      if (stage == Stage::kFill && its.region != run.region && subject.promise.strategy->regionOverlap > 0)
        return false;
      // The two sides of a hair run opposite ways.
      const bool eitherWay = stage == Stage::kFill || run.block->kind == BlockKind::kContour;
      return its.block->stage == stage && (eitherWay ? std::abs(alike) : alike) > 0.99 &&
             subject.given[static_cast<std::size_t>(&its - subject.marks.runs().data())] == 0;
    };
    return lines.nearest(place, kSameTrack / 2, repeatsIt) != LineIndex::kNone;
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
