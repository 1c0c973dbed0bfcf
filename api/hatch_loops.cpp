#include "api/calls.hpp"
#include "api/outer_loops.hpp"
#include "burin/burin.hpp"
#include "host/geometry/repair.hpp"
#include "host/planner/pipeline.hpp"
#include "io/job/job_file.hpp"
#include "io/slices/reading.hpp"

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

/// Starting a thread on every core takes longer than planning a small layer.
bool isWorthThreads(const std::vector<std::vector<Point>>& loops) {
  constexpr std::size_t kManyPoints = 5000;
  constexpr double kLargeArea = 2500;
  Bounds box;
  std::size_t points = 0;
  for (const std::vector<Point>& loop : loops) {
    for (const Point point : loop) box.add(Vec{point.x, point.y});
    points += loop.size();
  }
  return points > kManyPoints || (!box.empty() && box.size().x * box.size().y > kLargeArea);
}

}  // namespace

std::vector<Mark> v1::hatch(const std::vector<std::vector<Point>>& loops, const Settings& settings, int layer) {
  Listener deaf;
  Context context({isWorthThreads(loops) ? 0 : 1, kernels::BackendChoice::kCpu}, deaf);
  return callIn(context, [&] {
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
    planLayers(build, context.backend(), feedOf(layersIn(build.clamp({layer, layer}))), sink);
    return marks;
  });
}

}  // namespace burin
