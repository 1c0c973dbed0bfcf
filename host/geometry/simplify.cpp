#include "host/geometry/simplify.hpp"

#include <utility>

namespace burin {

// The method of Douglas and Peucker.
std::vector<Vec> simplifyLine(std::span<const Vec> line, double tolerance) {
  std::vector<Vec> kept{line.front()};
  std::vector<std::pair<std::size_t, std::size_t>> pending{{0, line.size() - 1}};
  while (!pending.empty()) {
    const auto [first, last] = pending.back();
    pending.pop_back();
    std::size_t farthest = first;
    double most = tolerance;
    for (std::size_t i = first + 1; i < last; ++i) {
      const double distance = distanceToSegment(line[i], line[first], line[last]);
      if (distance > most) {
        most = distance;
        farthest = i;
      }
    }
    if (farthest == first) {
      kept.push_back(line[last]);
    } else {
      pending.emplace_back(farthest, last);
      pending.emplace_back(first, farthest);
    }
  }
  return kept;
}

}  // namespace burin
