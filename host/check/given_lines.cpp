#include "host/check/given_lines.hpp"

#include <bit>

#include "host/run_state.hpp"

namespace burin::checking {
namespace {

std::uint64_t stirred(std::uint64_t bits) {
  bits = (bits ^ bits >> 31) * 0x9E3779B97F4A7C15U;
  return (bits ^ bits >> 29) * 0xBF58476D1CE4E5B9U;
}

std::uint64_t hashOf(PlatePoint from, PlatePoint to, const Beam* beam) {
  const std::uint64_t ofBeam = beam == nullptr ? 0
                                               : stirred(std::bit_cast<std::uint64_t>(beam->power)) +
                                                     std::bit_cast<std::uint64_t>(beam->scanSpeed);
  return stirred(stirred(stirred(ofBeam) + std::bit_cast<std::uint64_t>(from)) + std::bit_cast<std::uint64_t>(to));
}

/// The first place on a line that is not within `radius` of any of the others that `accept` takes.
/// Nor may it be deferred.
template <class Accept>
std::optional<Vec> firstUnmatched(const Line& line, const LineIndex& others, double radius, const Accept& accept,
                                  const Deferral& deferral = {}) {
  for (double at = 0;;) {
    const Vec place = line.at(at);
    double run = -1;
    others.forEachIn(boxAround(place, radius), [&](std::uint32_t id) {
      if (others[id].isWithin(radius, place) && accept(id))
        run = std::max(run, others[id].runWithin(radius, place, line.along));
    });
    if (run < 0 && deferral.takesLines()) run = deferral.depthAt(place, 0);
    if (run < 0) return place;
    if (at + run >= line.length) return std::nullopt;
    at = std::min(at + run + kSlack, line.length);
  }
}

}  // namespace

void GivenLines::add(Path path, PathRole role, bool required, const Beam* beam) {
  if (path.size() == 1 && role != PathRole::kStrokes) pieces_.push_back({path[0], path[0], required, beam});
  for (std::size_t i = 1; i < path.size(); i += role == PathRole::kStrokes ? 2 : 1)
    pieces_.push_back({path[i - 1], path[i], required, beam});
  for (const GridPoint point : path) box_.add(inMm(point));
}

const LineIndex& GivenLines::index() {
  if (index_) return *index_;
  std::vector<Line> lines;
  lines.reserve(size());
  for (std::size_t i = 0; i < size(); ++i) lines.push_back(lineAt(i));
  return index_.emplace(std::move(lines));
}

bool GivenLines::areExactly(const LayerPlan& layer, std::span<const Block* const> blocks, std::span<const Style> styles,
                            GridPoint shift) const {
  std::uint64_t sum = 0;
  for (const Piece& piece : pieces_) sum += hashOf(toPlate(piece.from, shift), toPlate(piece.to, shift), piece.beam);
  const bool withBeams = !empty() && pieces_[0].beam != nullptr;
  for (const Block* block : blocks) {
    const Beam* beam = withBeams ? &styles[block->style].beam : nullptr;
    layer.forEachMark(*block, [&](PlatePoint from, PlatePoint to) { sum -= hashOf(from, to, beam); });
  }
  return sum == 0;
}

bool GivenLines::liesOnThem(const Line& mark, const Beam& beam, Subject& subject) {
  const double radius = subject.promise.tolerance;
  const std::optional<Vec> unlike = firstUnmatched(mark, index(), radius, [&](std::uint32_t id) {
    const Beam* wanted = pieces_[id].beam;
    return wanted == nullptr || (wanted->power == beam.power && wanted->scanSpeed == beam.scanSpeed);
  });
  if (!unlike) return true;
  if (firstUnmatched(mark, index(), radius, [](std::uint32_t /*id*/) { return true; })) return false;
  subject.flaws.add(Flaw::kOtherBeam, *unlike);
  return true;
}

void GivenLines::compare(Subject& subject, std::span<const Style> styles) {
  if (empty()) return;
  const Promise& promise = subject.promise;
  const LineIndex& lines = subject.marks.lines();
  double surplus = 0;
  for (std::size_t index = 0; index < subject.marks.runs().size(); ++index) {
    stopIfRequested();
    const Marks::Run& run = subject.marks.runs()[index];
    if (run.block->stage != Stage::kFill) continue;
    bool all = true;
    for (std::uint32_t id = run.first; id < run.end && (all || subject.solid.empty()); ++id) {
      subject.accounted[id] = liesOnThem(lines[id], styles[run.block->style].beam, subject) ? 1 : 0;
      all = all && subject.accounted[id] != 0;
      // Any mark may end in a stitch.
      surplus += lines[id].length - promise.stitch;
    }
    subject.given[index] = all ? 1 : 0;
  }
  for (std::uint32_t id = 0; id < size(); ++id) {
    if (id % 1024 == 0) stopIfRequested();
    const Line& line = index()[id];
    surplus -= line.length - (promise.strategy->cleanup ? 0 : promise.stitch);
    if (!pieces_[id].required || line.length < promise.shortestKept + (promise.strategy->cleanup ? kSlack : 0))
      continue;
    if (const auto lost = firstUnmatched(
            line, lines, promise.tolerance, [](std::uint32_t /*id*/) { return true; }, subject.deferral))
      subject.flaws.add(Flaw::kLostInputLine, *lost);
  }
  if (!subject.solid.empty() || surplus < 4 * kSlack + 2e-4 * static_cast<double>(size())) return;
  // The marks are too long in all. Name one that has more like it than the input has.
  for (const Line& line : lines.lines()) {
    const auto countAt = [&](const LineIndex& among) {
      std::vector<std::uint32_t> ids;
      among.forEachIn(boxAround(line.middle(), kSlack), [&](std::uint32_t id) {
        if (among[id].isWithin(kSlack, line.middle()) && std::ranges::count(ids, id) == 0) ids.push_back(id);
      });
      return ids.size();
    };
    if (line.length > 2 * promise.stitch && countAt(lines) > std::max<std::size_t>(countAt(index()), 1))
      return subject.flaws.add(Flaw::kScannedTwice, line.middle());
  }
}

}  // namespace burin::checking
