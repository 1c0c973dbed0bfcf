#include "host/check/gap_search.hpp"

#include "host/run_state.hpp"

namespace burin::checking {
namespace {

constexpr double kDiagonal = 1.41422;
constexpr double kLeastRun = 0.001;

}  // namespace

GapSearch::GapSearch(Subject& subject) : subject_(subject), settled_(subject.promise.boundDepth) {
  widest_ = subject.promise.leastReach;
  for (const Marks::Run& run : subject.marks.runs()) widest_ = std::max(widest_, run.reach);
  for (const Sheet& sheet : subject.marks.sheets()) widest_ = std::max(widest_, sheet.region->reach);
  side_ = std::max(2 * widest_, 0.05);
}

double GapSearch::provenRun(Vec place, Vec heading, double most) {
  const Solid& solid = subject_.solid;
  const double rim = settled_ - solid.grow();
  // Whatever proved the last stretch is likely to prove this one.
  if (lastSheet_ == nullptr && rim > 0 && solid.followEdges(place, rim, lastEdge_))
    return solid.edges()[lastEdge_].runWithin(rim, place, heading) + kLeastRun;
  double run = lastSheet_ != nullptr ? lastSheet_->runOnTiles(place, heading, most) : 0;
  if (run > 0) return run + kLeastRun;
  const Sheet* tried = std::exchange(lastSheet_, nullptr);
  subject_.marks.forEachSheetIn({place, place}, [&](const Sheet& sheet) {
    if (run > 0 || &sheet == tried) return;
    run = sheet.runOnTiles(place, heading, most);
    if (run > 0) lastSheet_ = &sheet;
  });
  if (run > 0) return run + kLeastRun;
  if (solid.findEdge(place, rim, lastEdge_)) return solid.edges()[lastEdge_].runWithin(rim, place, heading) + kLeastRun;
  const double depth = solid.depthAt(place, std::abs(settled_) + widest_);
  return depth < settled_ ? settled_ - depth + kLeastRun : 0;
}

void GapSearch::follow(const Line& border, std::uint32_t edge) {
  if (edge != LineIndex::kNone) {
    lastEdge_ = edge;
    lastSheet_ = nullptr;
  }
  for (double at = 0; at <= border.length && !done();) {
    const double run = provenRun(border.at(at), border.along, border.length - at + kLeastRun);
    if (run == 0) searchAround(border.part(at, std::min(at + widest_ / 2, border.length)), widest_);
    at += run > 0 ? run : widest_ / 2;
  }
}

void GapSearch::searchAround(const Line& line, double radius) {
  const auto cellOf = [&](double coordinate) { return static_cast<std::int32_t>(std::floor(coordinate / side_)); };
  line.forEachPart(side_, [&](const Line& part) {
    const Bounds box = part.box().grown(radius);
    for (std::int32_t y = cellOf(box.low.y), top = cellOf(box.high.y); y <= top && !done(); ++y) {
      for (std::int32_t x = cellOf(box.low.x), last = cellOf(box.high.x); x <= last; ++x) {
        std::uint64_t& bits =
            searched_[std::uint64_t{static_cast<std::uint32_t>(y >> 3)} << 32 | static_cast<std::uint32_t>(x >> 3)];
        const std::uint64_t bit = std::uint64_t{1} << (8 * (y & 7) + (x & 7));
        if ((std::exchange(bits, bits | bit) & bit) == 0) searchCell({(x + 0.5) * side_, (y + 0.5) * side_});
      }
    }
  });
}

void GapSearch::searchCell(Vec centre) {
  stopIfRequested();
  const Solid& solid = subject_.solid;
  const double corner = kDiagonal * side_ / 2;
  const double least = subject_.promise.boundDepth;
  const double depth = solid.depthAt(centre, least + corner + widest_ / 2);
  if (depth + corner <= least || subject_.deferral.depthAt(centre, corner) >= corner) return;
  marks_.clear();
  edges_.clear();
  if (depth - corner < least) {
    const double radius = std::abs(depth - solid.grow()) + 2 * corner;
    solid.edges().forEachIn(boxAround(centre, radius), [&](std::uint32_t id) {
      if (solid.edges()[id].isWithin(radius, centre)) edges_.push_back(id);
    });
    std::ranges::sort(edges_);
    edges_.erase(std::unique(edges_.begin(), edges_.end()), edges_.end());
  }
  subject_.marks.forEachNear(centre, corner + widest_, [&](const Line& line, const RegionPromise&, double reach) {
    if (line.isWithin(reach + corner, centre)) marks_.push_back({line, reach});
  });
  searchSquare(centre, side_ / 2, {0, 0});
}

/// With no edges to go by, the whole square is deep enough.
void GapSearch::searchSquare(Vec centre, double half, Tops from) {
  const Solid& solid = subject_.solid;
  const double corner = kDiagonal * half;
  const Tops end{marks_.size(), edges_.size()};
  bool reached = false;
  for (std::size_t i = from.marks; i < end.marks; ++i) {
    const auto& [line, reach] = marks_[i];
    // How far the square's corners lie beyond the line's ends, and beside it, at most.
    const double spread = half * (std::abs(line.along.x) + std::abs(line.along.y));
    const double beyond = std::abs(dot(line.along, centre - line.from) - line.length / 2) - line.length / 2;
    const double beside = std::abs(line.sideOf(centre));
    if (squared(std::max(beyond + spread, 0.0)) + squared(beside + spread) <= reach * reach) return;
    reached = reached || squared(std::max(beyond, 0.0)) + squared(beside) <= reach * reach;
  }
  const double least = subject_.promise.boundDepth;
  const double depth =
      from.edges < end.edges ? solid.depthAmong(std::span(edges_).subspan(from.edges), centre) : Bounds::kFar;
  if (depth + corner <= least) return;
  const double deferred = subject_.deferral.depthAt(centre, corner);
  if (deferred >= corner) return;
  if (!reached && depth >= least && deferred < 0) {
    // Only one side of a hair may have counted as an edge.
    if (solid.grow() > 0 || solid.holds(centre)) subject_.flaws.add(Flaw::kOutOfReach, centre);
    return;
  }
  if (corner < kSlack / 2) return;
  for (std::size_t i = from.marks; i < end.marks; ++i) {
    if (const Near near = marks_[i]; near.line.isWithin(near.reach + corner, centre)) marks_.push_back(near);
  }
  for (std::size_t i = from.edges; i < end.edges && depth - corner < least; ++i) {
    const std::uint32_t id = edges_[i];
    if (solid.edges()[id].isWithin(std::abs(depth - solid.grow()) + 2 * corner, centre)) edges_.push_back(id);
  }
  for (const Vec step : {Vec{-1, -1}, Vec{1, -1}, Vec{-1, 1}, Vec{1, 1}}) {
    if (!done()) searchSquare(centre + step * (half / 2), half / 2, end);
  }
  marks_.resize(end.marks);
  edges_.resize(end.edges);
}

}  // namespace burin::checking
