#include <set>

#include "host/analysis/coverage.hpp"
#include "host/analysis/rules.hpp"
#include "host/lasers/schedule.hpp"
#include "host/motion/motion.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/planning.hpp"

namespace burin::test {
namespace {

std::string laserGrid(double side, int columns, int rows, double reach = 60) {
  std::string setting = "machine.lasers=[";
  for (int laser = 0; laser < columns * rows; ++laser) {
    const auto [row, column] = std::div(laser, columns);
    setting +=
        fmt::format(R"({}{{"field": [{}, {}, {}, {}]}})", laser == 0 ? "" : ",", side * column / columns - reach,
                    side * row / rows - reach, side * (column + 1) / columns + reach, side * (row + 1) / rows + reach);
  }
  return setting + "]";
}

Loops discPlate() {
  Loops discs;
  for (int row = 0; row < 20; ++row) {
    for (int column = 0; column < 20; ++column)
      discs.push_back(polar({20.0 * column + 10, 20.0 * row + 10}, 8 + 0.3 * std::sin(0.7 * (20 * column + row)), 64));
  }
  return discs;
}

LayerPlan checkedPlan(const Loops& loops, const Settings& settings) {
  const auto build = buildOf({loops}, Settings{"strategy.initial_layer_rotation=67"} + settings);
  LayerPlan layer = planOf(*build)[0];
  CHECK_NO_FINDINGS(checkRules(build->header(), layer));
  return layer;
}

std::map<std::uint32_t, std::set<int>> lasersByPart(const LayerPlan& layer) {
  std::map<std::uint32_t, std::set<int>> lasers;
  for (const Block& block : layer.blocks) lasers[block.part].insert(block.laser);
  return lasers;
}

TEST_CASE("4 and 12 lasers finish within 3% of the ideal, and mark the same but for the stitches") {
  for (const auto& [loops, side] :
       {std::pair{discPlate(), 400.0},
        std::pair{Loops{box(0, 0, 1000, 1000), reversed(polar({250, 250}, 20, 128))}, 1000.0}}) {
    const LayerPlan alone = checkedPlan(loops, {});
    for (const auto& [columns, rows] : {std::pair{2, 2}, std::pair{4, 3}}) {
      CAPTURE(side, columns);
      const LayerPlan shared = checkedPlan(loops, {laserGrid(side, columns, rows)});
      CHECK(shared.header.scanTime < 1.03 * alone.header.scanTime / (columns * rows));
      CHECK(shared.tally[Count::kMarkLength] ==
            Approx(alone.tally[Count::kMarkLength] + 0.1 * shared.tally[Count::kStitches]).margin(0.01).epsilon(1e-10));
    }
  }
}

TEST_CASE("what no one laser reaches is cut with a stitch, at seams that move") {
  const Settings settings{laserGrid(60, 2, 1, 5), "strategy.hatch.pattern=meander", "strategy.interlayer_rotation=0",
                          "machine.stitch_overlap=0.4", "strategy.contour.pre_count=1"};
  const auto build = buildOf(std::vector<Loops>(5, {box(0, 0, 60, 10)}), settings);
  std::set<long> seams;
  for (const LayerPlan& layer : planOf(*build)) {
    std::array<Bounds, 3> extents;
    for (const Mark& mark : marksOf(layer)) {
      for (const Vec end : {mark.from, mark.to}) extents.at(mark.block->laser).add(end);
    }
    CHECK(extents[1].high.x - extents[2].low.x == Approx(0.4).margin(1e-4));
    CHECK(std::abs(extents[2].low.x - 29.8) <= 2.001);
    seams.insert(std::lround(extents[2].low.x * 4));
    CHECK_NO_FINDINGS(checkRules(build->header(), layer));
    CHECK_NO_FINDINGS(checkCoverage(*build, layer));
  }
  CHECK(seams.size() == 5);
}

TEST_CASE("random plates on random machines keep every rule") {
  for (int seed = 0; seed < 60; ++seed) {
    CAPTURE(seed);
    Dice dice(seed);
    const bool flying = seed % 3 == 0;
    const Settings settings{
        laserGrid(80, 1 + dice.below(3), 1 + dice.below(3), flying ? 3 : 6 * dice.below(3)),
        "parts.0.translate=[20,20]",
        R"(parts.0.array={"count": [2, 2], "pitch": [38, 38]})",
        "strategy.contour.pre_count=1",
        "strategy.hatch.space=0.3",
        "machine.acceleration=3e6",
        fmt::format("strategy.beam.path_mode={}", flying ? "constant_build_speed" : "continuous"),
        fmt::format("strategy.hatch.pattern={}",
                    std::array{"chess", "stripes", "meander", "spiral"}[static_cast<std::size_t>(dice.below(4))]),
        fmt::format("machine.assignment={}",
                    std::array{"balanced", "zones", "parts"}[static_cast<std::size_t>(dice.below(3))]),
        fmt::format(R"(machine={{"plume_length": {0}, "plume_width": {0}, "min_spot_distance": {1}}})",
                    15 * dice.below(2), 10 * dice.below(2))};
    const Loops loops = dice.blob(14);
    const LayerPlan layer = checkedPlan(loops, settings);
    const double alone = checkedPlan(loops, settings + Settings{"machine.lasers=[]"}).tally[Count::kMarkLength];
    CHECK(layer.tally[Count::kMarkLength] > alone - 0.01);
    CHECK(layer.tally[Count::kMarkLength] < alone + 0.1 * layer.tally[Count::kStitches] + 0.01);
  }
}

TEST_CASE("the quick sums give the energy of a block's moves, whatever the delays") {
  for (int seed = 0; seed < 3000; ++seed) {
    CAPTURE(seed);
    Dice dice(seed);
    const auto pick = [&](std::initializer_list<double> values) {
      return values.begin()[dice.below(static_cast<int>(values.size()))];
    };
    Machine machine;
    if (dice.below(4) > 0) machine.acceleration = pick({1e6, 5e6, 1e8});
    machine.jumpSpeed = pick({500, 5000});
    machine.markDelayUs = pick({0, 50});
    machine.jumpDelayUs = pick({0, 100});
    machine.polygonDelayUs = pick({0, 30});
    machine.laserOnDelayUs = pick({0, 0, 20, 130, 400});
    machine.laserOffDelayUs = pick({0, 0, 40, 120, 600});
    Beam beam;
    beam.pathMode = static_cast<PathMode>(dice.below(3));
    beam.powerMode = static_cast<PowerMode>(dice.below(2));
    beam.densityWeight = pick({1, 0.4});
    std::vector<PlatePoint> points(static_cast<std::size_t>(2 + 2 * dice.below(20)));
    Vec place;
    for (PlatePoint& point : points) {
      place = place + vecOf(directionOf(dice.below(360))) * pick({0, 0.01, 0.1, 0.4, 3});
      point = toPlate(place);
    }
    Block block;
    block.count = size32(points);
    block.kind = dice.below(3) == 0 ? BlockKind::kPolyline : BlockKind::kHatch;
    const Motion motion(machine);
    double walked = 0;
    motion.forEachLit(block.kind, points, beam, [&](const LitMove& lit) { walked += lit.joules; });
    REQUIRE(motion.measure(block, points, beam) == Approx(walked).epsilon(1e-5).margin(1e-6));
  }
}

TEST_CASE("the scheduler's short cuts give the times of its general path") {
  for (int seed = 0; seed < 24; ++seed) {
    CAPTURE(seed);
    Dice dice(seed);
    const auto build =
        buildOf({dice.blob(14)}, {laserGrid(80, 1 + seed % 4, 1 + seed % 3, 6), "parts.0.translate=[20,20]",
                                  R"(parts.0.array={"count": [2, 2], "pitch": [38, 38]})",
                                  "strategy.contour.pre_count=1", "machine.acceleration=3e6"});
    LayerPlan quick = planOf(*build)[0];
    LayerPlan general = quick;
    const std::size_t styles = build->header().styles.size();
    schedule(build->header(), std::vector<AdjacentTimes>(styles), quick);
    // A longest time between neighbours makes no block wait, but rules the short cuts out.
    schedule(build->header(), std::vector(styles, AdjacentTimes{.most = 1e9}), general);
    REQUIRE(quick.blocks.size() > 40);
    CHECK(std::ranges::equal(quick.blocks, general.blocks,
                             [](const Block& a, const Block& b) { return a.first == b.first && a.start == b.start; }));
    CHECK(quick.header.scanTime == general.header.scanTime);
    CHECK(quick.tally[Count::kJumpLength] == Approx(general.tally[Count::kJumpLength]).epsilon(1e-12));
  }
}

TEST_CASE("small parts stay on one laser, and go where they are pinned or zoned") {
  const Settings plate{"include=four-lasers", R"(parts.0.array={"count": [6, 6], "pitch": [30, 30]})",
                       "parts.0.translate=[-75,-75]"};
  const LayerPlan balanced = checkedPlan({polar({}, 6, 40)}, plate);
  for (const auto& [part, lasers] : lasersByPart(balanced)) CHECK(lasers.size() == 1);
  CHECK(balanced.blocksOf(4).size() > balanced.blocks.size() / 5);
  CHECK(lasersByPart(checkedPlan({polar({}, 20, 40)}, {"include=four-lasers"}))[0].size() == 4);
  CHECK(lasersByPart(checkedPlan({polar({}, 20, 40)}, {"include=four-lasers", "machine.assignment=parts"}))[0].size() ==
        1);
  CHECK(lasersByPart(checkedPlan({polar({}, 20, 40)}, {"include=four-lasers", "parts.0.laser=3"}))[0] == std::set{3});
  const LayerPlan zoned =
      checkedPlan({polar({}, 20, 40)}, {"include=four-lasers", "machine.assignment=zones", "machine.seam_shift=0"});
  for (const Mark& mark : marksOf(zoned)) {
    const int laser = mark.block->laser - 1;
    REQUIRE((mark.to.x * (laser % 2 == 0 ? -1 : 1) > -0.051 && mark.to.y * (laser < 2 ? -1 : 1) > -0.051));
  }
}

TEST_CASE("geometry out of reach is refused by part and layer, before any layer is written") {
  const auto refusal = [](const Settings& settings) {
    const auto build =
        buildOf({{box(0, 0, 9, 9)}, {box(0, 0, 9, 9)}, {box(0, 0, 19.95, 9)}}, Settings{"parts.0.name=arm"} + settings);
    return refusalOf([&] { checkReach(*build, *kernels::makeCpuBackend(), build->clamp({})); });
  };
  const std::string gap = refusal({R"(machine.lasers=[{"field": [-1, -1, 10, 10]}, {"field": [12, -1, 30, 10]}])"});
  CHECK_MENTIONS(gap, "layer 3");
  CHECK_MENTIONS(gap, "part \"arm\"");
  CHECK_MENTIONS(refusal({laserGrid(20, 2, 1, 1), "parts.0.laser=1"}), "pinned");
  CHECK_MENTIONS(refusal({"machine.plate=[-1,-1,15,15]"}), "machine.plate");
  CHECK(refusal({"machine.lasers.0.field=[-5,-5,20,20]"}) == "no error");
  CHECK_MENTIONS(refusal({"machine.lasers.0.field=[-5,-5,20,20]", "machine.acceleration=1e6",
                          "strategy.beam.path_mode=constant_build_speed"}),
                 "run-in");
}

TEST_CASE("smoke is avoided by reordering first, and waiting is reported") {
  const Settings smoke{laserGrid(100, 1, 2, 10), "machine.plume_length=200", "machine.plume_width=10"};
  const LayerPlan wide = checkedPlan({box(0, 0, 100, 100)}, smoke);
  CHECK(wide.tally[Count::kPlumeCost] < 0.05 * wide.header.scanTime);
  const LayerPlan narrow = checkedPlan({box(0, 0, 4, 100)}, smoke);
  CHECK(narrow.tally[Count::kPlumeWait] > 0);
  CHECK(narrow.header.scanTime - narrow.tally[Count::kPlumeCost] ==
        Approx(checkedPlan({box(0, 0, 4, 100)}, {laserGrid(100, 1, 2, 10)}).header.scanTime));
}

TEST_CASE("block times are those of a hand calculation") {
  const auto durationOf = [](const Settings& more) {
    return planOf({box(0, 0, 10, 0.3)},
                  bareHatch() + Settings{"strategy.hatch.pattern=meander", "strategy.beam.scan_speed=1000"} + more)
        .blocks.at(0)
        .duration;
  };
  const double delays = 2 * 100e-6 + 3 * 50e-6;
  CHECK(durationOf({}) == Approx(3 * 0.01 + 2 * 0.1 / 5000 + delays));
  const double step = 2 * std::sqrt(0.1 / 1e6);
  CHECK(durationOf({"machine.acceleration=1e6", "strategy.beam.path_mode=exact_stop"}) ==
        Approx(3 * (0.01 + 0.001) + 2 * step + delays));
  CHECK(durationOf({"machine.acceleration=1e6", "strategy.beam.path_mode=constant_build_speed"}) ==
        Approx(3 * (0.01 + 0.002) + 2 * step + 50e-6));
  const LayerPlan square = planOf(
      {box(0, 0, 3, 3)}, {"strategy.hatch.pattern=none", R"(strategy.contour={"post_count": 1, "compensate": false})",
                          "machine.polygon_delay_us=30"});
  CHECK(square.header.scanTime == Approx(100e-6 + 12.0 / 1200 + 3 * 30e-6 + 50e-6));
}

TEST_CASE("the fast measure agrees with the moves, which join up and keep the limits") {
  struct Recorder final : MoveSink {
    std::vector<Move> moves;
    void add(const Move& move) override { moves.push_back(move); }
  };
  for (const char* mode : {"exact_stop", "constant_build_speed", "continuous"}) {
    for (const char* acceleration : {"null", "2e5", "5e6"}) {
      CAPTURE(mode, acceleration);
      const auto build = buildOf({Dice(4).blob(10)},
                                 {fmt::format("strategy.beam.path_mode={}", mode),
                                  fmt::format("machine.acceleration={}", acceleration), "machine.polygon_delay_us=20"});
      const Motion motion(build->job().machine);
      const LayerPlan layer = planOf(*build)[0];
      for (const Block& block : layer.blocks) {
        const Beam& beam = build->header().styles[block.style].beam;
        Recorder recorder;
        motion.walk(block.kind, layer.pointsOf(block), beam, recorder);
        Vec place = motion.entryOf(layer.pointsOf(block), beam);
        double time = 0;
        for (const Move& move : recorder.moves) {
          REQUIRE(lengthOf(move.from - place) < 1e-5);
          REQUIRE(std::abs(move.acceleration) <= build->job().machine.acceleration.value_or(0) * (1 + 1e-9));
          REQUIRE(std::max(move.speed, move.speedAt(move.duration)) <= (move.marks ? 1200.001 : 5000.001));
          place = move.placeAt(move.duration);
          time += move.duration;
        }
        REQUIRE(time == Approx(block.duration).margin(1e-7));
      }
    }
  }
}

}  // namespace
}  // namespace burin::test
