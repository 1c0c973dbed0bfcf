#include "tests/support/planning.hpp"

#include "io/inputs/recognise.hpp"
#include "io/job/job_file.hpp"

namespace burin::test {
namespace {

class MemorySource final : public SliceSource {
 public:
  MemorySource(std::vector<Loops> layers, double thickness) : layers_(std::move(layers)) {
    info_.path = "memory";
    info_.partNames = {"part"};
    for (std::size_t layer = 1; layer <= layers_.size(); ++layer)
      info_.heights.push_back(thickness * static_cast<double>(layer));
  }

  void read(std::uint32_t index, SliceLayer& layer) const override {
    layer.part(0).paths = pathsOf(layers_[index]);
    layer.part(0).tags.assign(layers_[index].size(), {PathRole::kAsWound});
  }

 private:
  std::vector<Loops> layers_;
};

}  // namespace

Settings operator+(Settings a, const Settings& b) {
  a.insert(a.end(), b.begin(), b.end());
  return a;
}

const Settings& bareHatch() {
  static const Settings settings{"strategy.contour.post_count=0", "strategy.contour.compensate=false",
                                 "strategy.hatch.island_overlap=0", "strategy.hatch.stripe_overlap=0",
                                 "strategy.hatch.min_length=0"};
  return settings;
}

std::unique_ptr<Build> buildOf(const std::vector<Loops>& layers, const Settings& settings) {
  return std::make_unique<Build>(loadJob({{}, Settings{"parts.0.file=memory"} + settings}).job,
                                 [&](const std::string&, const PartSettings&, const Job& job) {
                                   return Sources{std::make_shared<MemorySource>(layers, job.layerThickness)};
                                 });
}

std::unique_ptr<Build> buildOf(const Settings& settings) {
  return std::make_unique<Build>(loadJob({{}, settings}).job, partOpener(std::make_shared<InputSet>()));
}

std::unique_ptr<Build> variedBuild(int seed) {
  Dice dice(seed);
  std::vector<Loops> layers{dice.blob(25),        {},           dice.tangle(12),
                            dice.tangle(3, 0.05), dice.blob(8), {box(0, 0, 0.05, 0.05)}};
  const std::array<Settings, 7> strategies{
      Settings{},
      bareHatch() + Settings{"strategy.interlayer_rotation=90", "strategy.hatch.island_length=1"},
      Settings{"strategy.hatch.island_rotation=37", "strategy.hatch.min_length=0.4", "machine.acceleration=2e6"},
      Settings{"strategy.hatch.pattern=hexagons", "strategy.hatch.island_rotation=60",
               "strategy.hatch.island_shift=[0.3,1]"},
      Settings{"strategy.hatch.pattern=stripes", "strategy.hatch.one_way=true", "machine.acceleration=2e6",
               "strategy.beam.path_mode=constant_build_speed"},
      Settings{"strategy.hatch.pattern=meander", R"(parts.0.array={"count": [2, 2], "pitch": [40, 40]})"},
      Settings{R"(strategy.downskin=[{"layer_count": 1, "hatch": {"space": 0.07}}])",
               "strategy.hatch.strict_line_order=true"},
  };
  return buildOf(layers, strategies[static_cast<std::size_t>(seed) % strategies.size()]);
}

std::vector<LayerPlan> planOf(const Build& build, LayerRange range, kernels::Backend* backend) {
  std::vector<LayerPlan> layers;
  FunctionSink sink([&](const LayerPlan& layer) { return [&] { layers.push_back(layer); }; });
  const auto cpu = kernels::makeCpuBackend();
  planLayers(build, backend != nullptr ? *backend : *cpu, feedOf(layersIn(build.clamp(range))), sink);
  return layers;
}

LayerPlan planOf(const Loops& loops, const Settings& settings) { return planOf(*buildOf({loops}, settings))[0]; }

bool samePlans(const std::vector<LayerPlan>& a, const std::vector<LayerPlan>& b) {
  return std::ranges::equal(a, b, [](const LayerPlan& one, const LayerPlan& other) {
    return bytesOf<PlatePoint>(one.points) == bytesOf<PlatePoint>(other.points) && one.blocks == other.blocks &&
           one.tally.values == other.tally.values;
  });
}

std::vector<Mark> marksOf(const LayerPlan& layer) {
  std::vector<Mark> marks;
  for (const Block& block : layer.blocks) {
    layer.forEachMark(block, [&](PlatePoint from, PlatePoint to) {
      marks.push_back({vecOf(from), vecOf(to), &block});
    });
  }
  return marks;
}

double distanceTo(const std::vector<Mark>& marks, Vec point) {
  double least = Bounds::kFar;
  for (const Mark& mark : marks) least = std::min(least, distanceToSegment(point, mark.from, mark.to));
  return least;
}

std::string ownPart(const std::string& name, int number) {
  return fmt::format("parts.{}.file={}/datasets/parts/{}", number, BURIN_SOURCE_DIR, name);
}

}  // namespace burin::test
