#include "host/parts/resolution.hpp"

#include "host/error.hpp"

namespace burin {
namespace {

/// Steps that slicers round to, in grid units, in millimetres and in inches.
constexpr std::array kUsualSteps{2540, 2500, 2000, 1000, 500, 400, 254, 250, 200, 100};
/// A coarser step may be a drawing's own, unless enough slanted edges end on it too.
constexpr int kSurelyRounding = 500;
constexpr std::size_t kEnoughSlantedEdges = 8;
constexpr std::size_t kSampledLayers = 7;

/// Float32 coordinates lie a little beside their step.
bool liesOnStep(std::int32_t coordinate, int step) {
  const int rest = std::abs(coordinate) % step;
  return std::min(rest, step - rest) <= 1 + std::abs(coordinate) / (1 << 23);
}

}  // namespace

double resolutionOf(const SliceSource& source) {
  const SourceInfo& info = source.info();
  if (info.body) return 0;
  std::vector<int> steps(kUsualSteps.begin(), kUsualSteps.end());
  std::size_t slanted = 0;
  const std::size_t samples = std::min(kSampledLayers, info.heights.size());
  for (std::size_t sample = 0; sample < samples && !steps.empty(); ++sample) {
    SliceLayer layer;
    try {
      source.read(static_cast<std::uint32_t>((2 * sample + 1) * info.heights.size() / (2 * samples)), layer);
    } catch (const InputError&) {
      continue;  // The run reports it, if it needs that layer.
    }
    for (const SlicePart& part : layer.parts) {
      for (std::uint32_t index = 0; index < part.paths.size(); ++index) {
        const Path loop = part.paths[index];
        for (std::size_t i = 1; i < loop.size() && isLoop(part.tags[index].role); ++i) {
          slanted += loop[i].x != loop[i - 1].x && loop[i].y != loop[i - 1].y ? 1 : 0;
          std::erase_if(steps, [&](int step) { return !liesOnStep(loop[i].x, step) || !liesOnStep(loop[i].y, step); });
        }
      }
    }
  }
  const double stated = std::min(info.resolution, kUsualSteps[0] * kMmPerGrid);
  if (steps.empty() || (steps[0] > kSurelyRounding && slanted < kEnoughSlantedEdges)) return stated;
  // A drawing in round numbers lies on the coarsest steps, and was not rounded at all.
  const auto fits = [&](int step) { return std::ranges::count(steps, step) > 0; };
  return fits(2500) && fits(1000) ? stated : std::max(stated, steps[0] * kMmPerGrid);
}

}  // namespace burin
