#include "bench/plain_baseline.hpp"

#include <map>
#include <polyclipping/clipper.hpp>

#include "host/bounds.hpp"

namespace burin::bench {
namespace {

constexpr double kSpace = 0.1;
constexpr double kIsland = 5;

void scan(const ClipperLib::Paths& area, Direction lines, std::vector<PlatePoint>& out) {
  std::map<long, std::vector<double>> crossings;
  for (const ClipperLib::Path& loop : area) {
    const auto inFrame = [&](ClipperLib::IntPoint point) {
      return turnedBack(Vec{static_cast<double>(point.X), static_cast<double>(point.Y)} * kMmPerGrid, lines);
    };
    Vec from = inFrame(loop.back());
    for (const ClipperLib::IntPoint point : loop) {
      const Vec to = inFrame(point);
      const auto lineFrom = [](double y) { return std::lround(std::ceil(y / kSpace - 0.5)); };
      for (long line = lineFrom(std::min(from.y, to.y)); line < lineFrom(std::max(from.y, to.y)); ++line) {
        crossings[line].push_back(from.x + (to.x - from.x) * ((static_cast<double>(line) + 0.5) * kSpace - from.y) /
                                               (to.y - from.y));
      }
      from = to;
    }
  }
  for (auto& [line, xs] : crossings) {
    std::ranges::sort(xs);
    const double y = (static_cast<double>(line) + 0.5) * kSpace;
    for (std::size_t i = 0; i + 1 < xs.size(); i += 2) {
      for (long island = std::lround(std::floor(xs[i] / kIsland)); static_cast<double>(island) * kIsland < xs[i + 1];
           ++island) {
        if (((island + std::lround(std::floor(y / kIsland))) & 1) != 0) continue;
        out.push_back(toPlate(turned({std::max(xs[i], static_cast<double>(island) * kIsland), y}, lines)));
        out.push_back(toPlate(turned({std::min(xs[i + 1], static_cast<double>(island + 1) * kIsland), y}, lines)));
      }
    }
  }
}

}  // namespace

std::vector<PlatePoint> hatchPlainly(PathsView loops, double rotation) {
  ClipperLib::ClipperOffset offsetter(2, 100);
  for (std::uint32_t index = 0; index < loops.size(); ++index) {
    ClipperLib::Path path;
    for (const GridPoint point : loops[index]) path.emplace_back(point.x, point.y);
    offsetter.AddPath(path, ClipperLib::jtRound, ClipperLib::etClosedPolygon);
  }
  ClipperLib::Paths inset;
  for (const double mm : {0.04, 0.12}) offsetter.Execute(inset, -mm * kGridPerMm);
  // Turning the frame by a right angle also swaps the colours of the chessboard, so one rule serves both directions.
  std::vector<PlatePoint> points;
  for (const double turn : {0.0, 90.0}) scan(inset, directionOf(rotation + turn), points);
  return points;
}

}  // namespace burin::bench
