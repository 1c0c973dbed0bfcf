#include "host/check/strays.hpp"

#include "host/run_state.hpp"

namespace burin::checking {

void StrayCheck::checkAcross(const Sheet& sheet, Span span, int row, int last) {
  // Most plain sheets are far from every edge, and finish() comes back to the others.
  if (!sheet.plain || solid_.grow() < 0 || !solid_.holds(sheet.placeOf(span.middle(), row)))
    traceMiddles(sheet, span, row, last);
}

void StrayCheck::traceMiddles(const Sheet& sheet, Span span, int row, int last) {
  if (!firstOutside({sheet.placeOf(span.middle(), row), leftOf(sheet.along), (last - row) * sheet.space})) return;
  // A slit may lie between two rows.
  for (; row <= last; ++row) trace({sheet.placeOf(span.middle(), row), sheet.along, 0});
}

void StrayCheck::trace(const Line& line) {
  if (subject_.flaws.has(Flaw::kOutside)) return;
  if (const std::optional<Vec> place = firstOutside(line)) subject_.flaws.add(Flaw::kOutside, *place);
}

void StrayCheck::finish() {
  const Marks& marks = subject_.marks;
  for (std::size_t index = 0; index < marks.runs().size(); ++index) {
    stopIfRequested();
    const Marks::Run& run = marks.runs()[index];
    for (std::uint32_t id = run.first; id < run.end && subject_.given[index] == 0; ++id) {
      if (subject_.accounted[id] == 0) trace(marks.lines()[id]);
    }
  }
  if (marks.sheets().empty()) return;
  // A shrunken part ends inside its edges, so a line can leave it and cross none.
  const double shrunk = -solid_.grow() - outset_;
  const LineIndex& edges = solid_.edges();
  const double longest = marks.sheetCellSide() / 2;
  std::vector<const Sheet*> near;
  const auto checkChain = [&](std::span<const Line> chain, double length) {
    const Vec centre = (chain.front().from + chain.back().to()) * 0.5;
    near.clear();
    marks.forEachSheetIn(boxAround(centre, length / 2), [&](const Sheet& sheet) {
      if (sheet.comesWithin(length / 2, centre) && std::ranges::count(near, &sheet) == 0) near.push_back(&sheet);
    });
    for (const Sheet* sheet : near) checkCrossings(*sheet, chain);
  };
  const auto checkLong = [&](const Line& line) {
    line.forEachPart(longest, [&](const Line& part) { checkChain({&part, 1}, part.length); });
  };
  for (std::uint32_t first = 0, end = 1; first < edges.size(); first = end++) {
    double length = edges[first].length;
    while (solid_.after(end - 1) == end && length + edges[end].length < longest) length += edges[end++].length;
    if (length > longest) {
      checkLong(edges[first]);
    } else {
      checkChain(std::span(edges.lines()).subspan(first, end - first), length);
    }
    for (std::uint32_t id = first; id < end && shrunk > 0; ++id) checkLong(edges[id].movedLeft(shrunk - outset_));
  }
}

/// A slit as fine as the input's rounding may have been closed, and then the part has not shrunk away from it.
bool StrayCheck::isBesideHair(Vec place) const {
  if (!solid_.holds(place)) return false;
  // Only one side of a hair may have counted as an edge.
  if (solid_.grow() >= 0) return true;
  const std::uint32_t edge = solid_.edges().nearest(place, -solid_.grow());
  return edge != LineIndex::kNone &&
         solid_.holds(solid_.edges()[edge].movedLeft(-2 * subject_.promise.tolerance).middle());
}

/// Steps along a line by as much as is sure to be inside.
std::optional<Vec> StrayCheck::firstOutside(const Line& line) {
  constexpr double kRange = 0.7;
  const double beside = outset_ + solid_.grow();
  for (double at = 0;;) {
    const Vec place = line.at(at);
    double run = 0;
    if (beside > 0 && solid_.followEdges(place, beside, lastEdge_)) {
      run = solid_.edges()[lastEdge_].runWithin(beside, place, line.along);
    } else {
      // Looking as far as the edge saves a winding number.
      const double range = std::clamp(line.length - at, std::min(subject_.promise.hatchDepth, kRange), kRange);
      run = solid_.depthAt(place, outset_ + range) + outset_;
      if (run < 0 && !isBesideHair(place)) return place;
      if (run >= 2 * outset_ || run >= line.length - at || !solid_.findEdge(place, beside, lastEdge_))
        lastEdge_ = LineIndex::kNone;
    }
    if (at + std::max(run, 0.0) >= line.length) return std::nullopt;
    at = std::min(at + std::max(run, kSlack), line.length);
  }
}

void StrayCheck::checkCrossings(const Sheet& sheet, std::span<const Line> chain) {
  const double perSpace = 1 / sheet.space;
  const double allowed = outset_ + std::max(solid_.grow(), 0.0);
  double end = sheet.rowOf(chain[0].from);
  for (const Line& edge : chain) {
    const double ahead = dot(sheet.along, edge.from) - sheet.extent.middle();
    if (sheet.plain && ahead * (ahead + dot(sheet.along, edge.along) * edge.length) <= 0)
      traceMiddles(sheet, sheet.extent, 0, sheet.rowCount - 1);
    const double start = end;
    end += cross(sheet.along, edge.along) * edge.length * perSpace;
    const double first = std::ceil(std::max(std::min(start, end), 0.0));
    const double last = std::min<double>(std::max(start, end), sheet.rowCount - 1);
    if (first > last || start == end) continue;
    const double u = dot(sheet.along, edge.from);
    const double perRow = dot(sheet.along, edge.along) * edge.length / (end - start);
    for (auto row = static_cast<int>(first); row <= last; ++row) {
      if (const Span* span = sheet.spanAt(row, u + (row - start) * perRow, -allowed)) trace(sheet.lineOf(*span, row));
    }
  }
}

}  // namespace burin::checking
