#include "host/parts/centring.hpp"

#include "host/parts/level.hpp"
#include "host/run_state.hpp"
#include "kernels/parallel.hpp"

namespace burin {

Vec centringShift(std::span<const BuildEntry> entries, const Pair& centre) {
  Box box;
  std::mutex mutex;
  for (const BuildEntry& entry : entries) {
    parallelFor(entry.heights.size(), [&](std::size_t index) {
      stopIfRequested();
      const Height& height = entry.heights[index];
      for (const SlicePart& part : readPlaced(entry, *entry.source, height.firstSlice, height.endSlice).parts) {
        const Box own = boxOf(part.paths.points);
        const std::lock_guard lock(mutex);
        box.add(own);
      }
    });
  }
  if (box.empty()) return {};
  const PartArray& array = entries[0].settings->array;
  const auto along = [&](std::size_t axis, double low, double high) {
    return centre[axis] - ((low + high) * kMmPerGrid + (array.count[axis] - 1) * array.pitch[axis]) / 2;
  };
  return {along(0, box.minX, box.maxX), along(1, box.minY, box.maxY)};
}

}  // namespace burin
