#include "host/geometry/library_offset.hpp"

#include <polyclipping/clipper.hpp>

namespace burin {
namespace {

class LibraryOffset {
 public:
  explicit LibraryOffset(double arcTolerance) : offsetter_(2, std::min(arcTolerance, 100.0) / 2.25 / 2) {}

  void add(Path points, ClipperLib::EndType ends) {
    ClipperLib::Path path;
    for (const GridPoint point : points) path.emplace_back(point.x, point.y);
    offsetter_.AddPath(path, ClipperLib::jtRound, ends);
  }

  /// Clipper's arcs are chords, up to 2.25 times its tolerance inside the true ones. Going that much further keeps
  /// the promise that nothing is nearer the edge than the distance.
  void grow(double distance, Paths& out) {
    ClipperLib::Paths result;
    offsetter_.Execute(result, distance + std::copysign(2.25 * offsetter_.ArcTolerance, distance));
    for (const ClipperLib::Path& path : result) {
      for (const ClipperLib::IntPoint point : path)
        out.points.push_back({static_cast<std::int32_t>(point.X), static_cast<std::int32_t>(point.Y)});
      out.endTidyLoop();
    }
  }

 private:
  ClipperLib::ClipperOffset offsetter_;
};

}  // namespace

void libraryInset(PathsView area, double distance, double arcTolerance, Paths& out) {
  LibraryOffset offset(arcTolerance);
  for (std::uint32_t loop = 0; loop < area.size(); ++loop) offset.add(area[loop], ClipperLib::etClosedPolygon);
  offset.grow(-distance, out);
}

void libraryWiden(Path line, double radius, Paths& out) {
  LibraryOffset offset(radius);
  offset.add(line, ClipperLib::etOpenRound);
  offset.grow(radius, out);
}

}  // namespace burin
