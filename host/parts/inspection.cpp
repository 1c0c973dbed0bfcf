#include "host/parts/inspection.hpp"

#include "host/geometry/segments.hpp"
#include "host/layer_stream.hpp"
#include "host/parts/overlaps.hpp"
#include "host/run_state.hpp"
#include "kernels/parallel.hpp"

namespace burin {

Findings findingsIn(std::span<const LevelWindow> windows) {
  Findings findings;
  for (const LevelWindow& window : windows) {
    const BuildEntry& entry = *window.entry;
    for (const Outline& outline : window.at(0)->outlines()) {
      // The first copy stands for all.
      for (const Finding& found : outline.findings) {
        findings.push_back({found.kind, entry.partRow(found.part, 0), 0, found.count * size32(entry.copies),
                            shifted(found.place, entry.copies[0])});
      }
    }
  }
  findOverlaps(windows, findings);
  return findings;
}

Inspection inspectLayers(const Build& build, LayerRange range) {
  Inspection inspection;
  std::mutex mutex;
  const std::vector<int> layers = layersIn(range);
  parallelFor(layers.size(), [&](std::size_t index) {
    stopIfRequested();
    const std::vector<LevelWindow> windows = LevelCache(build).windowsFor(layers[index]);
    const Findings findings = findingsIn(windows);
    const bool filled =
        std::ranges::any_of(windows, [](const LevelWindow& window) { return !window.at(0)->outlines().empty(); });
    const std::lock_guard lock(mutex);
    inspection.findings.add(build.layer(layers[index]), findings);
    if (filled) inspection.filledLayers.push_back(layers[index]);
  });
  std::ranges::sort(inspection.filledLayers);
  return inspection;
}

}  // namespace burin
