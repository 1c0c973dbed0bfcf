#include "host/check/line_index.hpp"

#include <bit>

namespace burin::checking {
namespace {

constexpr double kTouch = 1e-7;

bool leadsOnTo(const Line& line, const Line& next) {
  const Vec step = next.from - line.to();
  return dot(step, step) < kTouch * kTouch;
}

/// Long chains are followed more than they are searched, so their cells can be wide, and quick to fill. And a few
/// very long lines must not fill millions of cells.
double cellSideFor(double lines, double chains, double length) {
  const double wanted = std::clamp(length / chains / 24, 2 * length / lines, 12 * length / lines);
  return std::max(std::clamp(wanted, 0.2, chains > lines / 8 ? 0.8 : 2.0), length / (2 * lines + 4000));
}

}  // namespace

LineIndex::LineIndex(std::vector<Line> lines) : lines_(std::move(lines)) {
  if (lines_.empty()) return;
  double length = 0;
  double chains = 0;
  std::vector<std::uint8_t> joined(size());
  Bounds box;
  for (std::uint32_t id = 0; id < size(); ++id) {
    const Line& line = lines_[id];
    box.add(line.from);
    length += line.length;
    if (id + 1 < size() && leadsOnTo(line, lines_[id + 1])) {
      joined[id] = 1;
    } else {
      ++chains;
      box.add(line.to());
    }
  }
  box_ = box.grown(2 * kTouch);
  const double side = cellSideFor(size(), chains, length);
  grid_ = CellGrid(box_, side);
  mask_ = std::bit_ceil(std::min(grid_.size(), static_cast<std::size_t>(8 * (chains + length / side)))) - 1;

  std::vector<std::pair<std::uint32_t, Stretch>> entries;
  entries.reserve(static_cast<std::size_t>(3 * (chains + length / side)));
  const auto enter = [&](const Bounds& own, Stretch stretch) {
    grid_.forEachRow(own, [&](std::size_t first, std::size_t last) {
      for (std::size_t cell = first; cell <= last; ++cell) entries.emplace_back(cell & mask_, stretch);
    });
  };
  for (std::uint32_t first = 0, end = 1; first < size(); first = end++) {
    const Line& line = lines_[first];
    if (line.length > side) {
      line.forEachPart(side, [&](const Line& part) { enter(part.box().grown(kTouch), {first, end}); });
      continue;
    }
    Bounds own{line.from, line.from};
    for (double sum = line.length; joined[end - 1] != 0; ++end) {
      const Line& next = lines_[end];
      if ((sum += next.length) > side || dot(line.along, next.along) < kStraight) break;
      own.add(next.from);
    }
    own.add(lines_[end - 1].to());
    enter(own.grown(2 * kTouch), {first, end});
  }
  buckets_.fill(mask_ + 1, [&](const auto& put) {
    for (const auto& [bucket, stretch] : entries) put(bucket, stretch);
  });
}

bool LineIndex::findFrom(std::uint32_t& line, Vec place, double radius) const {
  constexpr int kMostSteps = 200;
  std::uint32_t at = line;
  double last = Bounds::kFar;
  const bool forwards = at < size() && dot(lines_[at].along, place - lines_[at].from) > 0;
  for (int step = 0; step < kMostSteps && at < size(); ++step, at = forwards ? at + 1 : at - 1) {
    const double distance = lines_[at].squaredDistance(place);
    if (distance <= radius * radius) {
      line = at;
      return true;
    }
    if (distance > std::exchange(last, distance)) break;
  }
  at = nearest(place, radius);
  if (at != kNone) line = at;
  return at != kNone;
}

}  // namespace burin::checking
