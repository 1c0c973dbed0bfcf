#include "host/check/fill.hpp"

#include "host/check/rings.hpp"
#include "host/run_state.hpp"

namespace burin::checking {
namespace {

class SheetCheck {
 public:
  SheetCheck(Subject& subject, GapSearch& search, StrayCheck& strays)
      : subject_(subject), promise_(subject.promise), solid_(subject.solid), search_(search), strays_(strays) {}

  void run(const Sheet& sheet) {
    sheet_ = &sheet;
    followed_.assign(sheet.plain ? 1 : sheet.rows.all().size(), 0);
    rim_ = search_.settledDepth() - solid_.grow() - (sheet.region->reach - kSlack / 2);
    shortest_ = shortestOf(*sheet.region);
    for (int row = 0; row < sheet.rowCount; row = sheet.lastAlike(row) + 1) {
      const int last = sheet.lastAlike(row);
      for (const Span& span : sheet.row(row)) {
        const std::array settled{checkEnd(row, span, 0), checkEnd(row, span, 1)};
        checkSide(row, span, -1, settled);
        checkSide(last, span, 1, settled);
        if (!(settled[0] && endsHatchArea(span.low, row, 0)) && !(settled[1] && endsHatchArea(span.high, row, 1)))
          strays_.checkAcross(sheet, span, row, last);
      }
    }
  }

  /// In a narrow wall, a line has no neighbour to miss it. So where none is near the edge, its place is worked out.
  void checkLoneLines(SheetMaker& maker) {
    const RegionPromise& region = promise_.regions[0];
    if (!promise_.guaranteed || promise_.regions.size() > 1 || !region.hasRows()) return;
    shortest_ = shortestOf(region);
    const double stride = std::max(shortest_, 10 * region.step);
    const double tooNear = std::max(promise_.hatchDepth - solid_.grow() - region.step / 2, 0.0);
    const Sheet* last = nullptr;
    double since = 0;
    Vec heading;
    for (std::uint32_t id = 0; id < solid_.edges().size(); ++id) {
      // In a wall that bends, the next row has a line too.
      if (dot(heading, solid_.edges()[id].along) < 0.993) {
        heading = solid_.edges()[id].along;
        since = 0;
      }
      solid_.edges()[id].forEachPart(stride / 4, [&](const Line& part) {
        if ((since += part.length) < 0.7 * stride) return;
        since = 0;
        stopIfRequested();
        const Vec place = part.movedLeft(promise_.hatchDepth - solid_.grow() + region.step / 2).middle();
        const auto holds = [&](const Sheet& sheet) {
          return sheet.comesWithin(0, place) &&
                 sheet.spanAt(static_cast<int>(std::lround(sheet.rowOf(place))), dot(sheet.along, place), 0) != nullptr;
        };
        if (last != nullptr && holds(*last)) return;
        lastBeside_ = id;
        if (solid_.followEdges(place, tooNear, lastBeside_)) return;
        last = nullptr;
        subject_.marks.forEachSheetIn({place, place}, [&](const Sheet& sheet) { last = holds(sheet) ? &sheet : last; });
        if (last != nullptr || subject_.flaws.has(Flaw::kLostLine)) return;
        if (const std::optional<Sheet> empty = maker.emptySheetAt(place, region)) checkRowAt(*empty, place);
      });
    }
  }

 private:
  [[nodiscard]] double shortestOf(const RegionPromise& region) const {
    const double merged = promise_.strategy->cleanup ? promise_.strategy->cleanup->tolerance : 0;
    if (merged > region.step / 4) return Bounds::kFar;
    return std::max(region.exposure->hatch.minLength, promise_.shortestKept) + std::max(region.step / 2, 4 * kSlack);
  }

  void checkRowAt(const Sheet& sheet, Vec place) {
    const double u = dot(sheet.along, place);
    const Line row = sheet.lineOf({u - shortest_, u + shortest_}, std::round(sheet.rowOf(place)));
    const Span within = sheet.island ? sheet.island->clip(row, 2 * kInLine) : Span{};
    if (!(within.length() >= shortest_)) return;
    const std::optional<Vec> due = placeInHatchArea(row.part(within.low, within.high), sheet.space);
    if (due && !subject_.marks.anyWithin(promise_.tolerance, *due)) subject_.flaws.add(Flaw::kLostLine, *due);
  }

  std::uint8_t& followedOf(const Span& span) {
    return followed_[sheet_->plain ? 0 : static_cast<std::size_t>(&span - sheet_->rows.all().data())];
  }

  /// Whether an end lies on the inner side of the edge that it was just found to be near, as the hatch area does.
  [[nodiscard]] bool endsHatchArea(double u, int row, std::size_t end) const {
    const double inset = sheet_->region->hatchInset - solid_.grow();
    return inset > 4 * kSlack &&
           std::abs(solid_.edges()[lastEdges_[end]].sideOf(sheet_->placeOf(u, row)) - inset) < inset / 4;
  }

  /// Follows the ends of as many tiles as end in line with this one. True if all its reach is in the settled rim.
  bool checkEnd(int row, const Span& span, std::size_t end) {
    const auto bit = static_cast<std::uint8_t>(1U << end);
    if ((followedOf(span) & bit) != 0) return false;
    const Sheet& sheet = *sheet_;
    const double u = end == 0 ? span.low : span.high;
    int last = sheet.lastAlike(row);
    while (const Span* next = sheet.spanAt(last + 1, u, kInLine)) {
      if (std::abs((end == 0 ? next->low : next->high) - u) > kInLine) break;
      followedOf(*next) |= bit;
      last = sheet.lastAlike(last + 1);
    }
    if (last == row && solid_.findEdge(sheet.placeOf(u, row), rim_, lastEdges_[end])) return true;
    const double beyond = (end == 0 ? -1 : 1) * (sheet.overhang + 2 * kInLine);
    search_.follow({sheet.placeOf(u + beyond, row - 0.5), leftOf(sheet.along), (last - row + 1) * sheet.space});
    return false;
  }

  /// Looks at each stretch of a line that has no neighbour on one side.
  void checkSide(int row, const Span& span, int side, std::array<bool, 2> settled) {
    double from = span.low;
    const auto openUntil = [&](double to) {
      if (to - from > 2 * kInLine) checkOpenSide(row, span, side, {from, to}, settled);
    };
    for (const Span& neighbour : sheet_->rowFrom(row + side, span.low)) {
      if (neighbour.low > span.high) break;
      openUntil(neighbour.low);
      from = std::max(from, neighbour.high);
    }
    openUntil(span.high);
  }

  void checkOpenSide(int row, const Span& span, int side, Span open, std::array<bool, 2> settled) {
    const Sheet& sheet = *sheet_;
    const bool first = open.low == span.low;
    const bool last = open.high == span.high;
    // Tiles overhang, the line's own and its neighbours'.
    const Span border{open.low + (first && !settled[0] ? -1 : 1) * sheet.overhang,
                      open.high + (last && !settled[1] ? 1 : -1) * sheet.overhang};
    std::uint32_t edge = LineIndex::kNone;
    if (first != last && settled[last ? 1 : 0]) edge = lastBeside_ = lastEdges_[last ? 1 : 0];
    if (border.length() > 0) search_.follow(sheet.lineOf(border, row + side * (0.5 + kInLine / sheet.space)), edge);
    // Most lines end a little beyond their neighbours, and the bound sees to that.
    const double stitched = promise_.stitch > 0 ? 2 * (promise_.stitch + sheet.space) : 0;
    const bool whole = (first && last) || (open.length() > std::max(span.length() - stitched, 4 * stitched));
    if (!whole && (promise_.regions.size() > 1 || open.length() < 3 * sheet.space)) return;
    if (open.length() < shortest_ || subject_.flaws.has(Flaw::kLostLine)) return;
    Line wanted = sheet.lineOf(open, row + side);
    if (sheet.island) {
      const Span within = sheet.island->clip(wanted, 2 * kInLine);
      if (!(within.length() >= shortest_)) return;
      wanted = wanted.part(within.low, within.high);
    }
    if (promise_.regions.size() == 1 && sheet.island) return checkInHatchArea(wanted);
    // Another region may start here. But it does not take just one whole line and leave no mark of its own.
    const Vec middle = wanted.middle();
    const bool enclosed = sheet.spanAt(row + 2 * side, dot(sheet.along, middle), -sheet.space) != nullptr ||
                          (promise_.filled && sheet.island && wanted.length > 10 * sheet.space &&
                           !sheet.island->holds(middle + leftOf(sheet.along) * (side * sheet.space), 0));
    // A speck of a region without a fill may take a short one.
    if (!whole || !enclosed || wanted.length < shortest_ + (promise_.filled ? 3 : 10) * sheet.space) return;
    const Line central = wanted.part(wanted.length / 4, wanted.length * 3 / 4);
    if (!otherRegionAt(central.from) && !otherRegionAt(middle) && !otherRegionAt(central.to()))
      checkInHatchArea(central);
  }

  [[nodiscard]] bool otherRegionAt(Vec place) const {
    bool found = false;
    subject_.marks.forEachNear(
        place, 2 * promise_.mostReach, [&](const Line& line, const RegionPromise& region, double) {
          found = found || (&region != sheet_->region && line.isWithin(region.reach + sheet_->space / 2, place));
        });
    return found;
  }

  /// Reports a line that is not there, if enough of it lies in the hatch area.
  void checkInHatchArea(const Line& wanted) {
    if (const std::optional<Vec> place = placeInHatchArea(wanted, sheet_->space))
      subject_.flaws.add(Flaw::kLostLine, *place);
  }

  std::optional<Vec> placeInHatchArea(const Line& wanted, double space) {
    const double least = promise_.hatchDepth;
    const double rim = least - solid_.grow();
    double start = 0;
    for (double at = 0; at <= wanted.length;) {
      const Vec place = wanted.at(at);
      if (solid_.findEdge(place, rim, lastBeside_)) {
        start = at += solid_.edges()[lastBeside_].runWithin(rim, place, wanted.along) + 2 * kSlack;
        continue;
      }
      const double spare = solid_.depthAt(place, least + space) - least;
      if (spare >= 0 && std::min(at + spare, wanted.length) - start >= shortest_) return wanted.at((start + at) / 2);
      at += std::max(std::abs(spare), kSlack);
      if (spare < 0) start = at;
    }
    return std::nullopt;
  }

  Subject& subject_;
  const Promise& promise_;
  const Solid& solid_;
  GapSearch& search_;
  StrayCheck& strays_;
  const Sheet* sheet_ = nullptr;
  double rim_ = 0;       ///< an end this near an edge has all its reach in the settled rim
  double shortest_ = 0;  ///< of the lines that must be there
  std::vector<std::uint8_t> followed_;
  std::array<std::uint32_t, 2> lastEdges_{LineIndex::kNone, LineIndex::kNone};
  std::uint32_t lastBeside_ = LineIndex::kNone;
};

}  // namespace

void checkFill(Subject& subject, GapSearch& search, StrayCheck& strays, SheetMaker& maker) {
  SheetCheck check(subject, search, strays);
  for (const Sheet& sheet : subject.marks.sheets()) {
    stopIfRequested();
    check.run(sheet);
  }
  check.checkLoneLines(maker);
  const Solid& solid = subject.solid;
  const bool rimIsProven = search.settledDepth() > subject.promise.boundDepth;
  std::uint32_t edge = LineIndex::kNone;
  for (std::size_t index = 0; index < subject.marks.runs().size(); ++index) {
    stopIfRequested();
    const Marks::Run& run = subject.marks.runs()[index];
    const bool fills = run.block->stage == Stage::kFill;
    if (subject.given[index] != 0 || (rimIsProven && !fills)) continue;
    if (fills && run.region->hasRings() && !isPairs(run.block->kind)) {
      checkRing(subject, search, run);
      continue;
    }
    const double rim = search.settledDepth() - solid.grow() - run.reach;
    for (std::uint32_t id = run.first; id < run.end; ++id) {
      const Line& line = subject.marks.lines()[id];
      if (!solid.findEdge(line.from, rim, edge) || !solid.edges()[edge].isWithin(rim, line.to()))
        search.searchAround(line, run.reach + kSlack);
    }
  }
}

}  // namespace burin::checking
