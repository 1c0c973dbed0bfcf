// Chooses the reader for an input by what is in it.
#include "io/inputs/recognise.hpp"

#include <cctype>

#include "io/inputs/folder_reader.hpp"
#include "io/slices/ovf_fields.hpp"
#include "io/slices/part_names.hpp"
#include "io/slices/reading.hpp"
#include "io/slices/source_warnings.hpp"
#include "io/three_mf/reader.hpp"

namespace burin {
namespace {

constexpr std::size_t kSniffedBytes = 1 << 16;

Sources openArchive(const InputFile& file, const ReadOptions& options) {
  const auto archive = std::make_shared<ZipReader>(file);
  const auto holds = [&](const char* extension) {
    return std::ranges::any_of(archive->members(),
                               [&](const std::string& member) { return endsWithWord(member, extension); });
  };
  if (is3mf(*archive)) return read3mf(*archive, options);
  if (holds(".cli")) return readIlt(*archive, options);
  Sources sources = openLayerFiles(
      file.name(), archive->members(), [archive](std::size_t member) { return archive->read(member); }, options);
  std::vector<std::string> unread;
  // One writer adds an empty member that is named like the archive.
  std::ranges::copy_if(archive->members(), std::back_inserter(unread), [](const std::string& member) {
    return namesGeometry(member) && !isHiddenMember(member) && !endsWithWord(member, ".scn");
  });
  if (!unread.empty())
    addWarnings(sources, {fmt::format("{}: these members are not read: {}", file.name(), listOfNames(unread))});
  return sources;
}

}  // namespace

Sources openSources(const InputFile& file, const ReadOptions& options) {
  const std::string start = file.head(kSniffedBytes);
  const std::string lowerCase = lowered(start);
  const std::string_view text = trimmed(std::string_view(lowerCase).substr(start.starts_with("\xEF\xBB\xBF") ? 3 : 0));
  if (start.empty()) throw InputError("{}: the file is empty", file.name());
  if (start.starts_with("PK\3\4") || start.starts_with("PK\5\6")) return openArchive(file, options);
  if (start.starts_with(ovf::kMagic)) return {readOvf(file, options)};
  if (start.starts_with("\x89HDF"))
    throw InputError("{}: this is a plan or another HDF5 file, not slices", file.name());
  if (text.starts_with("eos 1993 sli")) {
    throw InputError(
        "{}: this is an EOS SLI file, whose format is not public; export the slices as Common Layer Interface (.cli)",
        file.name());
  }
  if (isPly(start)) return {readPly(file, options)};
  if (text.find("$$headerstart") != std::string_view::npos) return {readCommonLayer(file, options)};
  if (file.hasStlLength() || text.starts_with("solid")) return {readStl(file, options)};
  if (text.starts_with('-') && text.find("-slcver") != std::string_view::npos) return {readSlc(file, options)};
  if (text.starts_with('<'))
    return openLayerFiles(
        file.name(), {file.name()}, [file](std::size_t /*index*/) { return file; }, options);
  if (isObj(start) || endsWithWord(file.name(), ".obj")) return {readObj(file, options)};
  // A damaged file gets the message of the format that its name claims.
  if (endsWithWord(file.name(), ".stl")) return {readStl(file, options)};
  if (endsWithWord(file.name(), ".ply")) return {readPly(file, options)};
  if (endsWithWord(file.name(), ".cli")) return {readCommonLayer(file, options)};
  file.failAtByte(0,
                  "the format is not one that burin reads: Common Layer Interface, LAYER or SCAN XML, SLC, 3MF, STL, "
                  "OBJ, PLY, ILT or OVF");
}

Sources openSources(const fs::path& path, const ReadOptions& options) {
  std::error_code ignored;
  if (fs::is_directory(path, ignored)) return openFolder(path, options);
  const Sources member = readIltMember(path, options);
  return member.empty() ? openSources(options.inputs->open(path), options) : member;
}

ReadOptions readOptionsOf(const PartSettings& part, const Job& job) {
  const bool tilted = std::fmod(part.rotateX, 360) != 0 || std::fmod(part.rotateY, 360) != 0;
  const MeshRules mesh{part.support ? Surfaces::kSolidsAndSheets : Surfaces::kSolids, part.maxGap,
                       std::max({part.scale[0], part.scale[1], tilted ? part.scale[2] : 0}), part.innerShells};
  return {part.unit,
          part.shortCoordinates,
          part.rehatch,
          part.trustFlags,
          false,
          job.layerThickness,
          part.scale,
          mesh,
          JobScanning(job.machine, job.strategyOf(part).beam, part.support),
          tilted ? std::optional(Affine::tilting(part.rotateX, part.rotateY)) : std::nullopt,
          job.layerStepOf(part)};
}

SourceOpener partOpener(std::shared_ptr<InputSet> inputs) {
  return [inputs = std::move(inputs)](const std::string& file, const PartSettings& part, const Job& job) {
    ReadOptions options = readOptionsOf(part, job);
    options.inputs = inputs;
    return withNamesDecoded(openSources(fs::path(file), options), part.name.empty());
  };
}

}  // namespace burin
