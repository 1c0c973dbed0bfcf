#include "host/geometry/library_offset.hpp"

#include <polyclipping/clipper.hpp>

namespace burin {

void libraryInset(PathsView area, double distance, double arcTolerance, Paths& out) {
  // Clipper's arcs are chords, up to 2.25 times its tolerance inside the true ones. Going that much further keeps
  // the promise that nothing is nearer the edge than the distance.
  const double chordTolerance = std::min(arcTolerance, 100.0) / 2.25 / 2;
  ClipperLib::ClipperOffset offsetter(2, chordTolerance);
  for (std::uint32_t loop = 0; loop < area.size(); ++loop) {
    ClipperLib::Path path;
    for (const GridPoint point : area[loop]) path.emplace_back(point.x, point.y);
    offsetter.AddPath(path, ClipperLib::jtRound, ClipperLib::etClosedPolygon);
  }
  ClipperLib::Paths result;
  offsetter.Execute(result, -(distance + std::copysign(2.25 * chordTolerance, distance)));
  for (const ClipperLib::Path& path : result) {
    for (const ClipperLib::IntPoint point : path) {
      out.points.push_back({static_cast<std::int32_t>(point.X), static_cast<std::int32_t>(point.Y)});
    }
    out.endTidyLoop();
  }
}

}  // namespace burin
