#include "burin/burin.hpp"

#include <mutex>

#include "api/outer_loops.hpp"
#include "host/geometry/repair.hpp"
#include "io/slices/reading.hpp"
#include "run/hatch.hpp"

namespace burin {
namespace {

/// The same loops on every layer up to the one that is wanted, so that it has its number and no overhang.
class LoopSource final : public SliceSource {
 public:
  LoopSource(const std::vector<std::vector<Point>>& loops, int layers, double thickness) {
    info_.path = "the loops";
    info_.partNames = {"part"};
    for (int layer = 1; layer <= layers; ++layer) info_.heights.push_back(layer * thickness);
    for (const std::vector<Point>& loop : loops) {
      for (const Point point : loop) {
        part_.paths.points.push_back(gridPointOf(point.x, point.y, [&](const std::string& cause) {
          throw InputError("loop {}: {}", part_.tags.size(), cause);
        }));
      }
      part_.endPath({PathRole::kAsWound});
    }
    turnOuterLoops(part_.paths);
    Area solid;
    repair(part_.paths.view(), part_.tags, solid);
    if (solid.empty() && !loops.empty())
      throw InputError("the loops leave no solid: they enclose no area, or their holes cover all of it");
  }

  void read(std::uint32_t /*index*/, SliceLayer& layer) const override { layer.part(0) = part_; }

 private:
  SlicePart part_;
};

struct WarningCollector final : Listener {
  std::mutex mutex;
  std::vector<std::string> warnings;

  void warn(const std::string& message) override {
    const std::lock_guard lock(mutex);
    warnings.push_back(message);
  }
};

template <class Work>
auto translatingErrors(const Work& work) {
  try {
    return work();
  } catch (const InputError& error) {
    throw BadInput(error.what());
  }
}

}  // namespace

std::vector<Mark> v1::hatch(const std::vector<std::vector<Point>>& loops, const Settings& settings, int layer) {
  return translatingErrors([&] {
    if (layer < 1 || static_cast<std::uint64_t>(layer) > limits::kLayers)
      throw InputError("layer {} is not from 1 to {}", layer, limits::kLayers);
    JobRequest request{{}, {"parts.0.file=loops"}};
    request.settings.insert(request.settings.end(), settings.begin(), settings.end());
    const Build build(loadJob(request).job,
                      [&](const std::string& /*file*/, const PartSettings& /*part*/, const Job& job) {
                        return Sources{std::make_shared<LoopSource>(loops, layer, job.layerThickness)};
                      });
    std::vector<Mark> marks;
    FunctionSink sink([&](const LayerPlan& plan) {
      for (const Block& block : plan.blocks) {
        plan.forEachMark(block, [&](PlatePoint from, PlatePoint to) {
          marks.push_back({{from.x, from.y}, {to.x, to.y}, block.stage != Stage::kFill});
        });
      }
      return [] {};
    });
    planLayers(build, *kernels::makeCpuBackend(), feedOf(layersIn(build.clamp({layer, layer}))), sink);
    return marks;
  });
}

Summary v1::runJob(const std::filesystem::path& input, const std::filesystem::path& plan, const Settings& settings) {
  return translatingErrors([&] {
    WarningCollector listener;
    const HatchResult result = hatchToFile({{input}, settings}, plan, {}, listener);
    const Tally& tally = result.totals.tally;
    std::ranges::move(sentencesOf(tally), std::back_inserter(listener.warnings));
    return Summary{result.totals.layers, static_cast<std::uint64_t>(tally[Count::kVectors]), tally[Count::kMarkLength],
                   result.buildTime, std::move(listener.warnings)};
  });
}

}  // namespace burin
