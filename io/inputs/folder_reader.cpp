// A folder as an input: which of its files are read, and a warning for the geometry that is not.
#include "io/inputs/folder_reader.hpp"

#include "io/files/work_folder.hpp"
#include "io/files/xml.hpp"
#include "io/inputs/recognise.hpp"
#include "io/slices/ovf_fields.hpp"
#include "io/slices/reading.hpp"
#include "io/slices/source_warnings.hpp"

namespace burin {
namespace {

bool endsWithAny(const std::string& name, std::initializer_list<const char*> extensions) {
  return std::ranges::any_of(extensions, [&](const char* extension) { return endsWithWord(name, extension); });
}

bool isPartFile(const std::string& name) {
  return endsWithAny(name, {".cli", ".slc", ".stl", ".obj", ".ply", ".3mf", ".ilt", ".sli"});
}

bool isWholeBuildFile(const std::string& name) { return endsWithAny(name, {".ovf", ".scn"}); }

/// Beside parts or layers, a whole build is most likely their export, which would scan them twice.
bool readsWholeBuilds(const std::vector<fs::path>& files) {
  return std::ranges::none_of(files, [](const fs::path& file) { return isLayerFile(file) || isPartFile(file); });
}

/// For a file whose name does not tell.
bool startsLikeGeometry(const fs::path& path) {
  try {
    const InputFile file(path);
    const std::string start = file.head(1024);
    return start.starts_with(ovf::kMagic) || file.hasStlLength() ||
           std::ranges::any_of(
               std::array{"$$headerstart", "-slcver", "facet normal"},
               [text = lowered(start)](const char* sign) { return text.find(sign) != std::string::npos; });
  } catch (const InputError&) {
    return false;
  }
}

/// Looks one level down only.
std::vector<std::string> subfoldersWithGeometry(const fs::path& folder) {
  std::vector<std::string> names;
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, ignored)) {
    const std::string name = entry.path().filename().string();
    if (name.starts_with('.') || !entry.is_directory(ignored)) continue;
    for (const fs::directory_entry& inner : fs::directory_iterator(entry.path(), ignored)) {
      const std::string innerName = inner.path().filename().string();
      if (!namesGeometry(innerName) && !isLayerFile(innerName)) continue;
      names.push_back(name + "/");
      break;
    }
  }
  std::ranges::sort(names);
  return names;
}

}  // namespace

bool namesGeometry(const std::string& name) {
  return isPartFile(name) || isWholeBuildFile(name) ||
         endsWithAny(name, {".zip", ".gz", ".amf", ".step", ".stp", ".iges", ".igs", ".off", ".mtt", ".slm"});
}

Sources openLayerFiles(const std::string& path, const std::vector<std::string>& names,
                       const std::function<InputFile(std::size_t)>& read, const ReadOptions& options) {
  std::vector<std::size_t> order;
  for (std::size_t index = 0; index < names.size(); ++index) {
    if (names.size() == 1 || isLayerFile(names[index])) order.push_back(index);
  }
  if (order.empty())
    throw InputError("{}: it holds no LAYER or SCAN XML files, nor anything else that burin reads", path);
  std::ranges::stable_sort(order, {}, [&](std::size_t index) { return layerNumberOf(names[index]); });
  LayerFiles files{path, {}, [order, read](std::size_t index) { return read(order[index]); }};
  for (const std::size_t index : order) files.names.push_back(names[index]);
  for (std::size_t index = 1; index < order.size(); ++index) {
    const int step = layerNumberOf(files.names[index]) - layerNumberOf(files.names[index - 1]);
    if (step == 1) continue;
    throw InputError("{}: {} and {} {}", path, files.names[index - 1], files.names[index],
                     step == 0 ? "do not have different layer numbers in their names"
                               : "follow each other, so the layers between them are missing");
  }
  const XmlFile first(files.read(0));
  if (!XmlFile::child(first.root(), "VertexList").empty()) return {readLayerXml(std::move(files), options)};
  if (!XmlFile::child(first.root(), "VelocityProfileList").empty()) return {readScanXml(std::move(files), options)};
  first.fail(first.root(),
             "this is neither LAYER XML, which has a <VertexList>, nor SCAN XML, which has a <VelocityProfileList>");
}

std::vector<fs::path> filesReadFrom(const fs::path& folder, const ReadOptions& options) {
  std::vector<fs::path> files = options.inputs->list(folder);
  if (files.size() == 1) return files;
  const bool wholeBuilds = readsWholeBuilds(files);
  const std::vector<fs::path> parameters = iltParameterFiles(files, options);
  std::erase_if(files, [&](const fs::path& file) {
    return !isLayerFile(file) && !isPartFile(file) && !(wholeBuilds && isWholeBuildFile(file)) &&
           std::ranges::count(parameters, file) == 0;
  });
  return files;
}

Sources openFolder(const fs::path& path, const ReadOptions& options) {
  if (fs::exists(path / kInnerWorkFolder))
    throw InputError("{}: an export into this folder has not finished, so it may lack layers; see {}", path.string(),
                     kInnerWorkFolder);
  const std::vector<fs::path> files = options.inputs->list(path);
  std::vector<std::string> names;
  for (const fs::path& file : files) names.push_back(file.filename().string());
  const bool hasLayerFiles = std::ranges::any_of(names, isLayerFile);
  const bool wholeBuilds = readsWholeBuilds(files);

  Sources sources = readIltFolder(path, files, options);
  const bool isIlt = !sources.empty();
  std::vector<std::string> unread;
  for (std::size_t index = 0; index < files.size(); ++index) {
    const std::string& name = names[index];
    if (isLayerFile(name) || (isIlt && endsWithWord(name, ".cli"))) continue;
    if (isPartFile(name) || (wholeBuilds && isWholeBuildFile(name))) {
      std::ranges::move(openSources(options.inputs->open(files[index]), options), std::back_inserter(sources));
    } else if (namesGeometry(name) || startsLikeGeometry(files[index])) {
      unread.push_back(name);
    }
  }
  if (sources.empty() || hasLayerFiles) {
    std::ranges::move(
        openLayerFiles(
            path.string(), names,
            [files, inputs = options.inputs](std::size_t index) { return inputs->open(files[index]); }, options),
        std::back_inserter(sources));
  }
  std::ranges::move(subfoldersWithGeometry(path), std::back_inserter(unread));
  if (!unread.empty()) {
    addWarnings(sources, {fmt::format("{}: these are not read with the folder, and must be named as parts of their own "
                                      "to be scanned: {}",
                                      path.string(), listOfNames(unread))});
  }
  return sources;
}

}  // namespace burin
