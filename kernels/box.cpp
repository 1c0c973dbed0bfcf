#include "kernels/box.hpp"

#include <cstring>

#include "kernels/vectorised.hpp"

namespace burin {

/// Most paths are short, and a compiler's own loop would leave them to its scalar tail. Here the last load overlaps.
BURIN_VECTORISED Box boxOf(std::span<const GridPoint> points) {
  using FourPoints = std::int32_t __attribute__((vector_size(32)));
  constexpr std::size_t kAtOnce = 4;
  if (points.size() < kAtOnce) {
    Box box;
    for (const GridPoint point : points) box.add(point);
    return box;
  }
  FourPoints least;
  std::memcpy(&least, &points[points.size() - kAtOnce], sizeof least);
  FourPoints most = least;
  for (std::size_t first = 0; first + kAtOnce < points.size(); first += kAtOnce) {
    FourPoints next;
    std::memcpy(&next, &points[first], sizeof next);
    least = next < least ? next : least;
    most = next > most ? next : most;
  }
  // The complement turns the greatest into the least, so one reduction finds all four sides.
  const FourPoints even = __builtin_shufflevector(least, ~most, 0, 1, 8, 9, 4, 5, 12, 13);
  const FourPoints odd = __builtin_shufflevector(least, ~most, 2, 3, 10, 11, 6, 7, 14, 15);
  least = even < odd ? even : odd;
  const FourPoints swapped = __builtin_shufflevector(least, least, 4, 5, 6, 7, 0, 1, 2, 3);
  least = swapped < least ? swapped : least;
  return {least[0], least[1], ~least[2], ~least[3]};
}

}  // namespace burin
