#include <set>

#include "host/analysis/coverage.hpp"
#include "host/heat/heat.hpp"
#include "host/parts/rotation.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/planning.hpp"

namespace burin::test {
namespace {

Loops plateWithHole() { return {box(0, 0, 20, 20), reversed(polar({10, 10}, 4, 64))}; }

double degreesOf(const Mark& mark) {
  return std::atan2(mark.to.y - mark.from.y, mark.to.x - mark.from.x) * 180 / 3.14159265358979;
}

std::vector<Block> hatchBlocks(const LayerPlan& layer) {
  std::vector<Block> blocks = layer.blocks;
  std::erase_if(blocks, [](const Block& block) { return block.kind != BlockKind::kHatch; });
  return blocks;
}

std::size_t longJumps(const LayerPlan& layer) {
  std::size_t count = 0;
  for (std::size_t i = 2; i < layer.points.size(); i += 2)
    count += distanceBetween(layer.points[i - 1], layer.points[i]) > 2 ? 1 : 0;
  return count;
}

TEST_CASE("contours and the hatch area lie where the rules put them") {
  const Settings strategy{R"(strategy.contour={"pre_count": 1, "post_count": 3, "post_offset": 0.1})",
                          "strategy.beam.diameter=0.2",
                          R"(strategy.hatch={"pattern": "meander", "contour_overlap": 0.03})"};
  const auto leftEdges = [&](const Settings& more) {
    const LayerPlan layer = planOf({box(0, 0, 10, 10)}, strategy + more);
    std::vector<long> microns;
    for (const Block& block : layer.blocks) {
      if (block.kind == BlockKind::kContour) CHECK(layer.pointsOf(block).front() == layer.pointsOf(block).back());
      microns.push_back(std::lround(1000 * std::ranges::min(layer.pointsOf(block), {}, &PlatePoint::x).x));
    }
    return microns;
  };
  using Microns = std::vector<long>;
  CHECK(leftEdges({}) == Microns{100, 370, 100, 200, 300});
  CHECK(leftEdges({"strategy.contour.compensate=false"}) == Microns{0, 270, 0, 100, 200});
  CHECK(leftEdges({"strategy.contour.edge_overlap=0.15"}) == Microns{-50, 220, -50, 50, 150});
  CHECK(leftEdges({"strategy.contour.pre_count=0", "strategy.contour.post_count=0"}) == Microns{100});
  CHECK(leftEdges({"strategy.hatch.pattern=none"}) == Microns{100, 100, 200, 300});
}

TEST_CASE("spikes are rounded as asked, and never nearer the edge than the inset") {
  const Loops bracket{{{0, 0}, {4, 0}, {4, 2}, {2, 2}, {2, 4}, {0, 4}}};
  const auto contourOf = [&](const std::string& setting) {
    return planOf(bracket, {"strategy.hatch.pattern=none", "strategy.contour.post_count=1",
                            "strategy.beam.diameter=0.4", setting});
  };
  CHECK(contourOf("strategy.contour.inward_spike_rounding=false").points.size() == 7);
  const LayerPlan round = contourOf("strategy.contour.outward_spike_radius=0.5");
  CHECK(distanceTo(marksOf(round), {0, 0}) == Approx(0.7 * std::sqrt(2) - 0.5).margin(0.003));
  CHECK(distanceTo(marksOf(round), {2, 2}) == Approx(0.2).margin(0.003));
  for (const PlatePoint point : round.points) CHECK(distanceTo(bracket, vecOf(point)) > 0.19998);
}

TEST_CASE("layers turn, the grid shifts, and contours start elsewhere") {
  const auto build = buildOf(
      std::vector<Loops>(4, {polar({}, 8, 50)}),
      {"strategy.initial_layer_rotation=10", "strategy.hatch.pattern=stripes", "strategy.hatch.stripe_overlap=0",
       "strategy.hatch.stripe_width=4", "strategy.hatch.island_shift=[1.5,0]"});
  std::set<float> starts;
  for (const LayerPlan& layer : planOf(*build)) {
    const auto below = static_cast<double>(layer.header.number - 1);
    CHECK(layer.header.rotation == 10 + 67 * below);
    for (const Mark& mark : marksOf(layer)) {
      if (mark.block->kind != BlockKind::kHatch || lengthOf(mark.to - mark.from) < 3.9999) continue;
      REQUIRE(std::abs(std::remainder(degreesOf(mark) - layer.header.rotation, 180)) < 1e-3);
      REQUIRE(std::abs(std::remainder(dot(mark.from, vecOf(directionOf(layer.header.rotation))) - 1.5 * below, 4)) <
              1e-3);
    }
    starts.insert(layer.points.back().x);
  }
  CHECK(starts.size() == 4);
}

TEST_CASE("lines alternate and advance, and hop over a hole only in strict order") {
  const Settings meander = bareHatch() + Settings{"strategy.hatch.pattern=meander"};
  const LayerPlan disc = planOf({polar({}, 5, 80)}, meander);
  const std::vector<Mark> marks = marksOf(disc);
  for (std::size_t i = 1; i < marks.size(); ++i) {
    CHECK(marks[i].from.y - marks[i - 1].from.y == Approx(0.1).margin(1e-5));
    CHECK((marks[i].to.x > marks[i].from.x) != (marks[i - 1].to.x > marks[i - 1].from.x));
  }
  const LayerPlan oneWay = planOf({polar({}, 5, 80)}, meander + Settings{"strategy.hatch.one_way=true"});
  for (const Mark& mark : marksOf(oneWay)) CHECK(mark.to.x > mark.from.x);

  CHECK(longJumps(planOf(plateWithHole(), meander)) <= 3);
  const LayerPlan strict = planOf(plateWithHole(), meander + Settings{"strategy.hatch.strict_line_order=true"});
  CHECK(longJumps(strict) > 70);
  CHECK(std::ranges::is_sorted(strict.points, {}, &PlatePoint::y));
}

TEST_CASE("an island is one block, and a second part moves none of the first's vectors") {
  const LayerPlan alone = planOf({polar({}, 4, 30), polar({9, 0}, 4, 30)}, {});
  std::set<std::pair<int, int>> islands;
  for (const Block& block : hatchBlocks(alone)) CHECK(islands.emplace(block.islandI, block.islandJ).second);
  const LayerPlan both =
      planOf({polar({}, 4, 30), polar({9, 0}, 4, 30)}, {R"(parts.1={"file": "other", "translate": [-31.37, 5]})"});
  CHECK(std::equal(alone.points.begin(), alone.points.end(), both.points.begin()));
  CHECK(both.blocks.back().part == 1);
}

TEST_CASE("every pattern covers the area once, and stays inside it") {
  for (const char* pattern : {"chess", "stripes", "meander", "hexagons", "concentric", "spiral", "hilbert"}) {
    for (int seed = 0; seed < 4; ++seed) {
      CAPTURE(pattern, seed);
      const Loops loops = Dice(seed).blob(16);
      const auto build =
          buildOf({loops}, bareHatch() + Settings{fmt::format("strategy.hatch.pattern={}", pattern),
                                                  "strategy.hatch.space=0.15625", "strategy.hatch.island_rotation=60",
                                                  "strategy.initial_layer_rotation=20"});
      const LayerPlan layer = planOf(*build)[0];
      CHECK_NO_FINDINGS(checkCoverage(*build, layer));
      CHECK(layer.tally[Count::kMarkLength] * 0.15625 == Approx(areaInMm2(areaOf(loops).view())).epsilon(0.03));
    }
  }
  CHECK(planOf({polar({}, 3, 90)}, bareHatch() + Settings{"strategy.hatch.pattern=concentric"}).blocks.size() == 30);
  CHECK(planOf({polar({}, 3, 90)}, bareHatch() + Settings{"strategy.hatch.pattern=spiral"}).blocks.size() <= 2);
}

TEST_CASE("a Hilbert curve visits each of its 4^order cells once, in unit steps") {
  const LayerPlan layer = planOf(
      {box(0, 0, 8, 8)},
      bareHatch() +
          Settings{
              R"(strategy.hatch={"pattern": "hilbert", "hilbert_order": 3, "island_length": 8, "island_width": 8})"});
  REQUIRE(layer.blocks.size() == 1);
  std::set<std::pair<float, float>> cells;
  for (const PlatePoint point : layer.points) cells.emplace(point.x, point.y);
  CHECK(cells.size() == 64);
  for (const Mark& mark : marksOf(layer)) CHECK(lengthOf(mark.to - mark.from) == 1);
}

TEST_CASE("no line lies within the restriction angle of the gas") {
  for (const char* hatch : {R"({"pattern": "stripes"})", R"({"pattern": "chess"})", R"({"island_rotation": 25})"}) {
    const auto build =
        buildOf(std::vector<Loops>(12, {box(0, 0, 20, 20)}),
                bareHatch() + Settings{"strategy.restriction_angle=30", "machine.gas_direction=10",
                                       fmt::format("strategy.hatch={}", hatch), "strategy.hatch.min_length=1"});
    for (const LayerPlan& layer : planOf(*build)) {
      for (const Mark& mark : marksOf(layer)) {
        if (mark.block->kind == BlockKind::kHatch) REQUIRE(std::abs(std::remainder(degreesOf(mark) - 10, 180)) > 29.99);
      }
    }
  }
  CHECK_MENTIONS(refusalOf([] { buildOf({plateWithHole()}, {"strategy.restriction_angle=50"}); }), "restriction_angle");
}

TEST_CASE("island orders") {
  const auto orderOf = [](const std::string& order, const Settings& more = {}) {
    return hatchBlocks(
        planOf({box(0, 0, 40, 40)}, bareHatch() + Settings{"strategy.hatch.island_order=" + order} + more));
  };
  const auto stepsOf = [](const std::vector<Block>& blocks) {
    std::multiset<int> steps;
    for (std::size_t i = 1; i < blocks.size(); ++i)
      steps.insert(std::abs(blocks[i].islandI - blocks[i - 1].islandI) +
                   std::abs(blocks[i].islandJ - blocks[i - 1].islandJ));
    return steps;
  };
  CHECK(stepsOf(orderOf("rows")).count(1) == 63);
  CHECK(std::ranges::is_sorted(orderOf("checkerboard"), {},
                               [](const Block& block) { return (block.islandI + block.islandJ) % 2; }));
  CHECK(std::ranges::is_sorted(orderOf("against_gas", {"machine.gas_direction=0"}), std::greater<>(), &Block::islandI));
  CHECK(stepsOf(orderOf("farthest")).count(1) <= 1);
  CHECK(orderOf("random") == orderOf("random"));
  CHECK(orderOf("random") != orderOf("random", {"strategy.hatch.seed=2"}));
  CHECK(orderOf("heat").size() == 64);
}

TEST_CASE("neighbours are scanned within their times: reordered first, then waited for, or reported") {
  const auto run = [](double side, const std::string& setting) {
    return planOf({box(0, 0, side, 10)}, bareHatch() + Settings{setting});
  };
  const auto gapsOf = [](const LayerPlan& layer) {
    std::multiset<double> gaps;
    for (const Block& a : layer.blocks) {
      for (const Block& b : layer.blocks) {
        if (a.start < b.start && std::abs(a.islandI - b.islandI) + std::abs(a.islandJ - b.islandJ) == 1)
          gaps.insert(b.start - a.end());
      }
    }
    return gaps;
  };
  const LayerPlan roomy = run(100, "strategy.hatch.min_time_between_adjacent=0.3");
  CHECK(*gapsOf(roomy).begin() >= 0.3 - 1e-9);
  CHECK(roomy.tally[Count::kAdjacentWait] < 0.35);
  const LayerPlan cramped = run(10, "strategy.hatch.min_time_between_adjacent=2");
  CHECK(*gapsOf(cramped).begin() >= 2 - 1e-9);
  CHECK(cramped.tally[Count::kAdjacentWait] > 1.5);
  const LayerPlan close = run(100, "strategy.hatch.max_time_between_adjacent=0.5");
  CHECK(*gapsOf(close).rbegin() <= 0.5);
  CHECK(close.tally[Count::kAdjacentLate] == 0);
  const LayerPlan hopeless = run(100, "strategy.hatch.max_time_between_adjacent=0.1");
  const std::multiset<double> gaps = gapsOf(hopeless);
  CHECK(hopeless.tally[Count::kAdjacentLate] == static_cast<double>(std::distance(gaps.upper_bound(0.1), gaps.end())));
  CHECK(hopeless.tally[Count::kAdjacentLate] > 0);
}

TEST_CASE("the heat model spreads a point source as the analytic solution does") {
  HeatSheet sheet({{-30, -30}, {30, 30}}, 0.5, 1000, {4, 10, 0.02});
  for (int row = -60; row <= 60; ++row) {
    for (int column = -60; column <= 60; ++column) sheet.makeSolid(sheet.cellAt({0.5 * column, 0.5 * row}));
  }
  sheet.heat(sheet.cellAt({0, 0}), 100);
  sheet.advance(3);
  for (const double radius : {0.0, 3.0, 7.0, 11.0}) {
    const double expected = 100 / 0.02 / (4 * 3.14159265 * 4 * 3) * std::exp(-radius * radius / (4 * 4 * 3) - 3.0 / 10);
    CHECK(sheet.rise(sheet.cellAt({radius, 0})) == Approx(expected).epsilon(0.01));
  }
}

TEST_CASE("the heat order halves the unevenness of rows on a 50 mm square") {
  const auto scoreOf = [](const std::string& order) {
    const auto build = buildOf({{box(0, 0, 50, 50)}}, {"strategy.hatch.island_order=" + order});
    return scoreHeat(build->header(), planOf(*build)[0]);
  };
  CHECK(scoreOf("heat").unevenness <= scoreOf("rows").unevenness / 2);
  CHECK(scoreOf("heat").unevenness < scoreOf("random").unevenness);
  CHECK(scoreOf("heat").peak < scoreOf("rows").peak);
}

}  // namespace
}  // namespace burin::test
