#include "tests/support/shapes.hpp"

#include <numbers>

#include "host/geometry/repair.hpp"
#include "host/geometry/simplify.hpp"
#include "host/planner/pipeline.hpp"
#include "io/inputs/recognise.hpp"
#include "tests/support/catch.hpp"

namespace burin::test {

Loop box(double left, double bottom, double right, double top) {
  return {{left, bottom}, {right, bottom}, {right, top}, {left, top}};
}

Loop reversed(Loop loop) {
  std::ranges::reverse(loop);
  return loop;
}

Loop polar(Vec centre, double radius, int points, double lobes) {
  Loop loop;
  for (int i = 0; i < points; ++i) {
    const double angle = 2 * std::numbers::pi * i / points;
    loop.push_back(centre + Vec{std::cos(angle), std::sin(angle)} * (radius / (1 + lobes * std::cos(5 * angle))));
  }
  return loop;
}

Loop aerofoil() {
  Loop loop;
  for (int i = 0; i < 160; ++i) {
    const double x = (1 + std::cos(std::numbers::pi * i / 80)) / 2;
    const double half =
        0.6 * (0.2969 * std::sqrt(x) - 0.126 * x - 0.3516 * x * x + 0.2843 * x * x * x - 0.1036 * x * x * x * x);
    loop.push_back(Vec{x, 0.5 * x * (1 - x) + (i < 80 ? half : -half)} * 30);
  }
  return loop;
}

Loops Dice::tangle(double size, double step) {
  Loops loops(static_cast<std::size_t>(1 + below(4)));
  const auto coordinate = [&] {
    return step > 0 ? step * (below(static_cast<int>(size / step)) - 2) : between(-size / 2, size / 2);
  };
  for (Loop& loop : loops) {
    for (int count = 3 + below(8); count > 0; --count) loop.push_back({coordinate(), coordinate()});
  }
  return loops;
}

Loops Dice::blob(double size) {
  const auto rough = [&](Vec centre, double radius) {
    Loop loop = polar({}, 1, 8 + below(120), between(0, 0.5));
    const double roughness = between(0, 1) * between(0, 0.3);
    for (Vec& point : loop) point = centre + point * (radius * between(1 - roughness, 1 + roughness));
    return loop;
  };
  Loops loops{rough({}, size / 2)};
  for (int holes = below(5); holes > 0; --holes)
    loops.push_back(reversed(rough(Vec{between(-1, 1), between(-1, 1)} * (size / 3), between(0.02, 0.2) * size)));
  return loops;
}

Paths pathsOf(const Loops& loops) {
  Paths paths;
  for (const Loop& loop : loops) {
    for (const Vec point : loop) paths.points.push_back(toGrid(point * kGridPerMm));
    paths.points.push_back(paths.pending().front());
    paths.endPath();
  }
  return paths;
}

Area areaOf(const Loops& loops) {
  Area area;
  repair(pathsOf(loops).view(), std::vector<PathTag>(loops.size(), {PathRole::kAsWound}), area);
  return area;
}

Loops loopsOf(PathsView paths) {
  Loops loops(paths.size());
  for (std::uint32_t index = 0; index < paths.size(); ++index) {
    for (const GridPoint point : paths[index]) loops[index].push_back(vecOf(point) * kMmPerGrid);
  }
  return loops;
}

int windingOf(const Loops& loops, Vec point) {
  int winding = 0;
  for (const Loop& loop : loops) {
    Vec from = loop.back();
    for (const Vec to : loop) {
      if (from.y <= point.y && to.y > point.y && cross(to - from, point - from) > 0) ++winding;
      if (from.y > point.y && to.y <= point.y && cross(to - from, point - from) < 0) --winding;
      from = to;
    }
  }
  return winding;
}

double distanceTo(const Loops& loops, Vec point) {
  double least = Bounds::kFar;
  for (const Loop& loop : loops) {
    Vec from = loop.back();
    for (const Vec to : loop) least = std::min(least, distanceToSegment(point, std::exchange(from, to), to));
  }
  return least;
}

std::vector<std::string> sharedSliceFiles() {
  const fs::path folder = fs::path(BURIN_SOURCE_DIR).parent_path() / "shared/data";
  std::vector<std::string> files;
  if (!fs::exists(folder)) {
    WARN("SKIPPED: the real files are not in " << folder);
    return files;
  }
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder)) {
    if (entry.path().extension() == ".cli") files.push_back(entry.path().string());
  }
  std::ranges::sort(files);
  return files;
}

std::vector<Loops> sampleLayers(const std::string& file, int count) {
  ReadOptions options;
  options.rehatch = true;
  const auto source = openSources(fs::path(file), options).at(0);
  std::vector<Loops> layers;
  for (const int index : sampleOf({0, static_cast<int>(source->info().heights.size()) - 1}, count)) {
    SliceLayer layer;
    source->read(static_cast<std::uint32_t>(index), layer);
    Loops loops;
    for (const SlicePart& part : layer.parts) {
      const Loops all = loopsOf(part.paths.view());
      for (std::uint32_t path = 0; path < all.size(); ++path) {
        const std::int64_t area = doubledArea(part.paths[path]);
        const bool wrong = area != 0 && (area > 0) != (part.tags[path].role == PathRole::kOuter);
        if (isLoop(part.tags[path].role)) loops.push_back(wrong ? reversed(all[path]) : all[path]);
      }
    }
    if (!loops.empty()) layers.push_back(std::move(loops));
  }
  return layers;
}

}  // namespace burin::test
