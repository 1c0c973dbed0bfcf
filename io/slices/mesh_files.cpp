// What the readers of files that hold one mesh share.
#include "io/slices/reading.hpp"

namespace burin {

MeshBuilder meshBuilderFor(const InputFile& file, const ReadOptions& options, std::size_t expected) {
  const double unit = options.unit.value_or(1);
  std::optional<Tilt> tilt;
  if (options.tilt) tilt = {options.tilt->row(0), options.tilt->row(1), options.tilt->row(2)};
  return MeshBuilder(file.name(), {unit * options.scale[0], unit * options.scale[1], unit * options.scale[2]}, expected,
                     tilt);
}

std::shared_ptr<const SliceSource> meshSource(MeshBuilder&& triangles, const char* format, const ReadOptions& options,
                                              std::vector<std::string> warnings) {
  SourceInfo info;
  info.path = triangles.name();
  info.format = format;
  info.partNames = {stemOf(info.path)};
  info.warnings = std::move(warnings);
  SharedBody body = meshBody(std::move(triangles), options.mesh, info.warnings);
  return sliceBody(std::move(body), options.bodyThickness(), std::move(info));
}

}  // namespace burin
