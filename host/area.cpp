#include "host/area.hpp"

#include "kernels/vectorised.hpp"

namespace burin {

namespace {

BURIN_VECTORISED bool hasStraightVertex(Path loop) {
  const std::size_t last = loop.size() - 1;
  std::int64_t found =
      turnOf(loop[last - 1], loop[last], loop[0]) == 0 || turnOf(loop[last], loop[0], loop[1]) == 0 ? 1 : 0;
  for (std::size_t i = 1; i < last; ++i) found |= turnOf(loop[i - 1], loop[i], loop[i + 1]) == 0 ? 1 : 0;
  return found != 0;
}

}  // namespace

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

BURIN_VECTORISED std::int64_t doubledArea(Path loop) {
  std::uint64_t sum = 0;  // partial sums may wrap; the total fits
  for (std::size_t i = 2; i < loop.size(); ++i)
    sum += static_cast<std::uint64_t>(turnOf(loop[0], loop[i - 1], loop[i]));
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

double perimeterOf(PathsView loops) {
  double sum = 0;
  for (std::uint32_t loop = 0; loop < loops.size(); ++loop) sum += perimeterOf(loops[loop]);
  return sum;
}

BURIN_VECTORISED std::int64_t taxicabLength(Path line) {
  std::int64_t sum = 0;
  for (std::size_t i = 1; i < line.size(); ++i)
    sum += std::int64_t{std::abs(line[i].x - line[i - 1].x)} + std::abs(line[i].y - line[i - 1].y);
  return sum;
}

BURIN_VECTORISED int starSense(Path loop, const Box& box) {
  constexpr std::size_t kChunk = 64;
  const GridPoint centre = box.centre();
  // Sign bits: of a turn that is not to the left, and of one that is not to the right.
  std::int64_t notLeft = turnOf(centre, loop.back(), loop.front()) - 1;
  std::int64_t notRight = -notLeft - 2;
  int halfTurns = static_cast<int>((loop.back().y <= centre.y) != (loop.front().y <= centre.y));
  for (std::size_t first = 1; first < loop.size() && (notLeft & notRight) >= 0; first += kChunk) {
    for (std::size_t i = first, end = std::min(first + kChunk, loop.size()); i < end; ++i) {
      const std::int64_t turn = turnOf(centre, loop[i - 1], loop[i]);
      notLeft |= turn - 1;
      notRight |= ~turn;
      halfTurns += static_cast<int>((loop[i - 1].y <= centre.y) != (loop[i].y <= centre.y));
    }
  }
  if (halfTurns != 2 || (notLeft & notRight) < 0) return 0;
  return notLeft >= 0 ? 1 : -1;
}

}  // namespace burin
