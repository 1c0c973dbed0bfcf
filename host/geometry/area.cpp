#include "host/geometry/area.hpp"

namespace burin {
namespace {

bool hasStraightVertex(Path loop) {
  GridPoint a = loop[loop.size() - 2];
  GridPoint b = loop.back();
  for (const GridPoint c : loop) {
    if (turnOf(a, b, c) == 0) return true;
    a = b;
    b = c;
  }
  return false;
}

}  // namespace

Box boxOf(Path points) {
  Box box;
  for (const GridPoint point : points) box.add(point);
  return box;
}

bool Paths::endTidyLoop() {
  const std::span<GridPoint> loop = pending();
  std::size_t kept = loop.size();
  if (kept >= 3 && hasStraightVertex(loop)) {
    kept = 0;
    for (const GridPoint point : loop) {
      while (kept >= 2 && turnOf(loop[kept - 2], loop[kept - 1], point) == 0) --kept;
      if (kept == 0 || loop[kept - 1] != point) loop[kept++] = point;
    }
    std::size_t first = 0;
    while (kept - first >= 3) {
      if (turnOf(loop[kept - 2], loop[kept - 1], loop[first]) == 0) {
        --kept;
      } else if (turnOf(loop[kept - 1], loop[first], loop[first + 1]) == 0) {
        ++first;
      } else {
        break;
      }
    }
    kept -= first;
    if (first > 0) std::copy(&loop[first], &loop[first] + kept, loop.begin());
  }
  if (kept < 3) {
    dropPending();
    return false;
  }
  points.resize(starts.back() + kept);
  endPath();
  return true;
}

void Paths::add(PathsView paths) {
  const std::uint32_t shift = size32(points) - paths.starts.front();
  append(points, paths.allPoints());
  for (const std::uint32_t end : paths.starts.subspan(1)) starts.push_back(end + shift);
}

void Paths::addReversed(PathsView paths) {
  for (std::uint32_t path = 0; path < paths.size(); ++path) {
    append(points, paths[path]);
    std::ranges::reverse(pending());
    endPath();
  }
}

std::int64_t doubledArea(Path loop) {
  std::uint64_t sum = 0;  // partial sums may wrap; the total fits
  for (std::size_t i = 2; i < loop.size(); ++i) sum += static_cast<std::uint64_t>(turnOf(loop[0], loop[i - 1], loop[i]));
  return static_cast<std::int64_t>(sum);
}

double areaInMm2(PathsView loops) {
  double sum = 0;
  for (std::uint32_t loop = 0; loop < loops.size(); ++loop) sum += static_cast<double>(doubledArea(loops[loop]));
  return sum / 2 * kMmPerGrid * kMmPerGrid;
}

double perimeterOf(Path loop) {
  double sum = distanceBetween(loop.back(), loop.front());
  for (std::size_t i = 1; i < loop.size(); ++i) sum += distanceBetween(loop[i - 1], loop[i]);
  return sum;
}

int starSense(Path loop, const Box& box) {
  const GridPoint centre = box.centre();
  const int sense = turnOf(centre, loop.back(), loop.front()) > 0 ? 1 : -1;
  int halfTurns = 0;
  GridPoint from = loop.back();
  for (const GridPoint to : loop) {
    if (turnOf(centre, from, to) * sense <= 0) return 0;
    halfTurns += static_cast<int>((from.y <= centre.y) != (to.y <= centre.y));
    from = to;
  }
  return halfTurns == 2 ? sense : 0;
}

}  // namespace burin
