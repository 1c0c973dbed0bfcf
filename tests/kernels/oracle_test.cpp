// Hatches against the exact oracle, line by line.
#include <numbers>
#include <set>

#include "tests/support/catch.hpp"
#include "tests/support/exact.hpp"
#include "tests/support/planning.hpp"

namespace burin::test {
namespace {

struct Scan {
  double rotation = 0, space = 0.1;
  double length = 0, width = 0, islandRotation = 90, overlap = 0;  ///< no length is a meander, and no width stripes

  [[nodiscard]] Settings settings() const {
    const char* pattern = length == 0 ? "meander" : (width == 0 ? "stripes" : "chess");
    Settings all =
        bareHatch() + Settings{fmt::format("strategy.initial_layer_rotation={}", rotation),
                               fmt::format(R"(strategy.hatch={{"pattern": "{}", "space": {}, "island_rotation": {}}})",
                                           pattern, space, islandRotation)};
    if (length > 0 && width == 0)
      all.push_back(fmt::format(R"(strategy.hatch={{"stripe_width": {}, "stripe_overlap": {}}})", length, overlap));
    if (width > 0)
      all.push_back(fmt::format(R"(strategy.hatch={{"island_length": {}, "island_width": {}, "island_overlap": {}}})",
                                length, width, overlap));
    return all;
  }

  [[nodiscard]] double turnOf(int i, int j) const {
    return width == 0 ? 0 : std::fmod(std::fmod((i + j) * islandRotation, 180) + 180, 180);
  }
};

Direction plainDirection(double degrees) {
  const auto tidy = [](double value) {
    return std::abs(value - std::round(value)) < 1e-15 ? std::round(value) : value;
  };
  return {tidy(std::cos(degrees * std::numbers::pi / 180)), tidy(std::sin(degrees * std::numbers::pi / 180))};
}

using LineKey = std::tuple<int, int, long>;  // island, line
using LineSpans = std::map<LineKey, oracle::Spans>;

/// Narrows a span of a line to where origin + t * step lies between low and high. A line along a side follows the
/// half-open rule across the lines, whose numbers rise along this axis if `normal` is positive.
void narrow(std::array<double, 2>& span, double origin, double step, double normal, double low, double high) {
  if (step == 0) {
    if (origin + normal * 1e-9 < low || origin + normal * 1e-9 > high) span = {0, 0};
    return;
  }
  span = {std::max(span[0], std::min((low - origin) / step, (high - origin) / step)),
          std::min(span[1], std::max((low - origin) / step, (high - origin) / step))};
}

LineSpans expectedSpans(const Loops& loops, const Scan& scan) {
  Bounds extent;
  for (const Loop& loop : loops) {
    for (const Vec point : loop) extent.add(turnedBack(point, plainDirection(scan.rotation)));
  }
  const auto cells = [&](double low, double high, double size) {
    return size == 0
               ? std::pair(0, 0)
               : std::pair(static_cast<int>(std::floor(low / size)) - 1, static_cast<int>(std::floor(high / size)) + 1);
  };
  const auto [firstI, lastI] = cells(extent.low.x, extent.high.x, scan.length);
  const auto [firstJ, lastJ] = cells(extent.low.y, extent.high.y, scan.width);
  std::map<double, std::map<long, oracle::Spans>> byTurn;
  LineSpans expected;
  for (int i = firstI; i <= lastI; ++i) {
    for (int j = firstJ; j <= lastJ; ++j) {
      const double turn = scan.turnOf(i, j);
      const Direction lines = plainDirection(scan.rotation + turn);
      if (!byTurn.contains(turn))
        byTurn[turn] = oracle::spansOnLines(exactLoopsOf(pathsOf(loops).view()), lines.x, lines.y,
                                            std::round(scan.space * kGridPerMm));
      const Direction inTiling = plainDirection(turn);
      for (const auto& [line, spans] : byTurn[turn]) {
        const Vec origin = turned({0, (static_cast<double>(line) + 0.5) * scan.space}, inTiling);
        for (std::array<double, 2> span : spans) {
          span = {span[0] * kMmPerGrid, span[1] * kMmPerGrid};
          if (scan.length > 0)
            narrow(span, origin.x, inTiling.x, -inTiling.y, i * scan.length - scan.overlap / 2,
                   (i + 1) * scan.length + scan.overlap / 2);
          if (scan.width > 0)
            narrow(span, origin.y, inTiling.y, inTiling.x, j * scan.width - scan.overlap / 2,
                   (j + 1) * scan.width + scan.overlap / 2);
          if (span[1] > span[0]) expected[{i, j, line}].push_back(span);
        }
      }
    }
  }
  return expected;
}

/// The length that one list of spans covers and the other does not, or covers twice.
double disagreement(const oracle::Spans& a, const oracle::Spans& b) {
  std::multimap<double, int> steps;
  for (const auto& [low, high] : a) steps.insert({{low, 1}, {high, -1}});
  for (const auto& [low, high] : b) steps.insert({{low, -1}, {high, 1}});
  double length = 0;
  double last = 0;
  int excess = 0;
  for (const auto& [place, step] : steps) {
    length += std::abs(excess) * (place - std::exchange(last, place));
    excess += step;
  }
  return length;
}

/// Returns the number of lines compared.
std::size_t checkAgainstOracle(const Loops& loops, const Scan& scan, double slack = 5e-4) {
  const LayerPlan layer = planOf(loops, scan.settings() + Settings{"strategy.thin_wall.enabled=false"});
  LineSpans expected = expectedSpans(loops, scan);
  LineSpans found;
  double offLine = 0;
  for (const Mark& mark : marksOf(layer)) {
    const Direction lines = plainDirection(scan.rotation + scan.turnOf(mark.block->islandI, mark.block->islandJ));
    const Vec from = turnedBack(mark.from, lines);
    const Vec to = turnedBack(mark.to, lines);
    const long line = std::lround(from.y / scan.space - 0.5);
    for (const double y : {from.y, to.y})
      offLine = std::max(offLine, std::abs(y - (static_cast<double>(line) + 0.5) * scan.space));
    found[{mark.block->islandI, mark.block->islandJ, line}].push_back({std::min(from.x, to.x), std::max(from.x, to.x)});
    expected[{mark.block->islandI, mark.block->islandJ, line}];
  }
  CHECK(offLine < 1.5e-4);
  for (const auto& [key, spans] : expected) {
    const double wrong = disagreement(spans, found[key]);
    if (wrong > slack * static_cast<double>(std::max<std::size_t>(spans.size(), 1))) {
      FAIL("island " << std::get<0>(key) << ", " << std::get<1>(key) << ", line " << std::get<2>(key) << ": " << wrong
                     << " mm differ");
    }
  }
  return expected.size();
}

TEST_CASE("random polygons match the oracle under every straight pattern") {
  for (int seed = 0; seed < 90; ++seed) {
    CAPTURE(seed);
    Dice dice(seed);
    const Loops loops = seed % 2 == 0 ? dice.tangle(20) : dice.blob(20);
    const double islandRotation =
        std::array{90.0, 0.0, 60.0, 37.0, -45.0, dice.between(0, 180)}[static_cast<std::size_t>(dice.below(6))];
    const Scan scan{dice.between(-400, 400),
                    0.05 * (2 + dice.below(6)),
                    seed % 3 == 0 ? 0 : 2.5 + dice.below(4),
                    seed % 3 == 2 ? 3.0 + dice.below(3) : 0,
                    islandRotation,
                    0.14 * dice.below(2)};
    checkAgainstOracle(loops, scan);
  }
}

TEST_CASE("vertices and edges on the hatch lines follow the half-open rule") {
  std::size_t lines = 0;
  for (int seed = 0; seed < 200; ++seed) {
    CAPTURE(seed);
    const Loops loops = Dice(seed).tangle(0.6, 0.05);
    lines += checkAgainstOracle(loops, {90.0 * (seed % 4), 0.1, seed % 3 == 0 ? 0.2 : 0, seed % 3 == 0 ? 0.3 : 0});
  }
  CHECK(lines > 500);
  const LayerPlan square = planOf({box(0, 0.05, 1, 1.05)}, Scan{}.settings());
  REQUIRE(square.points.size() == 20);
  CHECK(square.points.front().y == 0.05F);
  CHECK(square.points.back().y == 0.95F);
}

TEST_CASE("nested islands come out the same in any order") {
  Loops rings;
  for (int ring = 0; ring < 4; ++ring)
    rings.push_back(ring % 2 == 0 ? polar({1, 2}, 9 - 2 * ring, 24) : reversed(polar({1, 2}, 9 - 2 * ring, 24)));
  std::array<std::size_t, 4> order{0, 1, 2, 3};
  do {
    CHECK(checkAgainstOracle({rings[order[0]], rings[order[1]], rings[order[2]], rings[order[3]]}, {67, 0.5, 5, 5}) >
          100);
  } while (std::next_permutation(order.begin(), order.end()));
}

TEST_CASE("the solids of the real files match the oracle", "[shared]") {
  for (const std::string& file : sharedSliceFiles()) {
    CAPTURE(file);
    double rotation = 0;
    for (const Loops& loops : sampleLayers(file, std::getenv("BURIN_TEST_ALL_LAYERS") != nullptr ? 100000 : 6)) {
      CAPTURE(rotation);
      const bool huge = lengthOf(loops[0][0]) > 60;
      checkAgainstOracle(loops, {rotation, huge ? 1 : 0.1, huge ? 50.0 : 5.0, huge ? 50.0 : 5.0});
      rotation = std::fmod(rotation + 67, 360);
    }
  }
}

}  // namespace
}  // namespace burin::test
