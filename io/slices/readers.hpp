// One reader for each input format. Each throws InputError, with the file and the place, for what it cannot read.
#pragma once

#include <functional>

#include "host/assembly/affine.hpp"
#include "host/mesh/body_source.hpp"
#include "host/mesh/mesh.hpp"
#include "host/slices.hpp"
#include "io/files/input_set.hpp"
#include "io/files/zip_reader.hpp"
#include "io/slices/job_scanning.hpp"

namespace burin {

struct ReadOptions {
  std::optional<double> unit;  ///< in place of the file's
  ShortCoordinates shortCoordinates = ShortCoordinates::kAuto;
  bool rehatch = false;    ///< take finished paths as outlines
  bool trustFlags = true;  ///< otherwise only its winding tells a hole
  bool asStored = false;   ///< a 3MF's slice stacks, rather than the build items that place them
  double layerThickness = 0.04;
  Triple scale{1, 1, 1};  ///< the part's, for meshes and lattices
  MeshRules mesh;
  JobScanning scanning{};
  std::optional<Affine> tilt{};                                     ///< of meshes and lattices, after their scale
  int layerStep = 1;                                                ///< their layers are this many times as thick
  std::shared_ptr<InputSet> inputs = std::make_shared<InputSet>();  ///< opens every file that decides the result

  [[nodiscard]] double bodyThickness() const { return layerStep * layerThickness; }
};

/// XML files of one layer each, from a folder or an archive.
struct LayerFiles {
  std::string path;
  std::vector<std::string> names;
  std::function<InputFile(std::size_t)> read;
};

/// A member of an ILT archive is given its `beam`, and is then taken as finished paths.
std::shared_ptr<const SliceSource> readCommonLayer(InputFile file, const ReadOptions& options,
                                                   const std::optional<SourceStyle>& beam = {},
                                                   const std::string& member = {});
std::shared_ptr<const SliceSource> readSlc(InputFile file, const ReadOptions& options);
std::shared_ptr<const SliceSource> readStl(const InputFile& file, const ReadOptions& options);
/// By a file's first bytes.
bool isObj(std::string_view start);
bool isPly(std::string_view start);
std::shared_ptr<const SliceSource> readObj(const InputFile& file, const ReadOptions& options);
std::shared_ptr<const SliceSource> readPly(const InputFile& file, const ReadOptions& options);
/// For the readers of files that hold one mesh: a builder with the part's unit, scale and tilt, and then its source.
MeshBuilder meshBuilderFor(const InputFile& file, const ReadOptions& options, std::size_t expected = 0);
std::shared_ptr<const SliceSource> meshSource(MeshBuilder&& triangles, const char* format, const ReadOptions& options,
                                              std::vector<std::string> warnings = {});
std::shared_ptr<const SliceSource> readOvf(InputFile file, const ReadOptions& options = {});
std::shared_ptr<const SliceSource> readLayerXml(LayerFiles files, const ReadOptions& options);
std::shared_ptr<const SliceSource> readScanXml(LayerFiles files, const ReadOptions& options);
Sources readIlt(const ZipReader& archive, const ReadOptions& options);
/// The .cli files of an unzipped ILT. None if there is no parameter file among `files`.
Sources readIltFolder(const fs::path& folder, const std::vector<fs::path>& files, const ReadOptions& options);
/// The parameter files that readIltFolder() goes by.
std::vector<fs::path> iltParameterFiles(const std::vector<fs::path>& files, const ReadOptions& options);
/// One of those. None unless a parameter file beside it names it.
Sources readIltMember(const fs::path& file, const ReadOptions& options);

}  // namespace burin
