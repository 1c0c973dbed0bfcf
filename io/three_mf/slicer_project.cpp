#include "io/three_mf/slicer_project.hpp"

#include <fmt/core.h>

#include "host/limits.hpp"
#include "io/files/text.hpp"

namespace burin::three_mf {
namespace {

/// SuperSlicer writes the same volumes to several of them, so only the first that is there is read.
constexpr std::array kConfigs{"Metadata/model_settings.config", "Metadata/Slic3r_PE_model.config",
                              "Metadata/SuperSlicer_model.config", "Metadata/Slic3r_model.config"};

bool isTrue(std::string_view text) { return text == "1" || sameWord(text, "true"); }

std::string_view settingOf(pugi::xml_node owner, std::string_view key) {
  for (const pugi::xml_node entry : XmlFile::children(owner, "metadata")) {
    if (XmlFile::attribute(entry, "key") == key) return XmlFile::attribute(entry, "value");
  }
  return "";
}

Volume volumeOfType(std::string_view type) {
  std::string word = lowered(type);
  std::erase(word, '_');
  const auto volume = [](VolumeRole role, std::string what) { return Volume{role, std::move(what), "", ""}; };
  if (word.empty() || word == "0" || word == "modelpart" || word == "normalpart") return {};
  if (word == "negativevolume" || word == "negativepart") return volume(VolumeRole::kNegative, "a negative volume");
  if (word == "1" || word == "parametermodifier" || word == "modifierpart")
    return volume(VolumeRole::kLeftOut, "a modifier");
  if (word == "supportblocker") return volume(VolumeRole::kLeftOut, "a support blocker");
  if (word == "supportenforcer") return volume(VolumeRole::kLeftOut, "a support enforcer");
  return volume(VolumeRole::kLeftOut, fmt::format("a volume of the type \"{}\"", printable(type)));
}

void readRange(const XmlFile& xml, pugi::xml_node node, const char* firstName, const char* lastName, Volume& volume) {
  const double first = xml.numberAttribute(node, firstName);
  const double end = xml.numberAttribute(node, lastName) + 1;
  if (!(first >= 0 && first <= end && end <= limits::kTriangles) || first != std::floor(first) ||
      end != std::floor(end))
    xml.fail(node, fmt::format("{} and {} are not a range of triangles", firstName, lastName));
  volume.firstTriangle = static_cast<std::size_t>(first);
  volume.endTriangle = static_cast<std::size_t>(end);
}

Volume readVolume(const XmlFile& config, pugi::xml_node node) {
  std::string_view type = XmlFile::attribute(node, "subtype");
  for (const char* key : {"volume_type", "part_type", "modifier"}) {
    if (type.empty()) type = settingOf(node, key);
  }
  Volume volume = volumeOfType(type);
  volume.name = printable(settingOf(node, "name"));
  if (XmlFile::isNamed(node, "part") && XmlFile::attribute(node, "firstid").empty()) {
    volume.objectId = XmlFile::attribute(node, "id");
  } else {
    readRange(config, node, "firstid", "lastid", volume);
  }
  return volume;
}

void warnOfUnreadMember(const ZipReader& archive, std::size_t member, Warnings& warnings) {
  const std::string& name = archive.members()[member];
  const char* kind = "slicer files that are not read";
  if (endsWithWord(name, "sla_drain_holes.txt") || endsWithWord(name, "sla_support_points.txt"))
    return warnings.add(kind, fmt::format("the slicer's drain holes or support points in {} are not built", name));
  if (!startsWithWord(name, "Metadata/") || !(endsWithWord(name, ".json") || endsWithWord(name, "model.config")))
    return;
  const std::string text = archive.read(member).whole();
  for (const char* type :
       {"NegativeVolume", "negative_part", "ParameterModifier", "modifier_part", "SupportBlocker", "SupportEnforcer"}) {
    if (text.find(type) == std::string::npos) continue;
    return warnings.add(kind, fmt::format("the slicer's {} names a {}, but burin cannot read that file, and builds "
                                          "negative volumes, modifiers and blockers as solid; export a plain model",
                                          name, type));
  }
}

}  // namespace

SlicerProject::SlicerProject(const Package& package, Warnings& warnings) : root_(&package.root()) {
  const ZipReader& archive = package.archive();
  for (const char* name : kConfigs) {
    const std::optional<std::size_t> member = archive.find(name);
    if (!member || !volumes_.empty()) continue;
    const InputFile file = archive.read(*member);
    if (!trimmed(file.head(64)).empty() || file.size() > 64) readConfig(XmlFile(file), warnings);
  }
  for (std::size_t member = 0; member < archive.members().size(); ++member) {
    if (volumes_.empty() || endsWithWord(archive.members()[member], ".txt"))
      warnOfUnreadMember(archive, member, warnings);
  }
}

void SlicerProject::readConfig(const XmlFile& config, Warnings& warnings) {
  for (const pugi::xml_node object : XmlFile::children(config.root(), "object")) {
    for (const pugi::xml_node node : object) {
      if (XmlFile::isNamed(node, "volume") || XmlFile::isNamed(node, "part"))
        volumes_[std::string(XmlFile::attribute(object, "id"))].push_back(readVolume(config, node));
    }
  }
  for (const auto& [id, volumes] : volumes_) {
    for (const Volume& volume : volumes) {
      if (volume.role == VolumeRole::kPart || root_->objects.contains(id)) continue;
      warnings.add(
          "volumes that match nothing",
          fmt::format("the slicer has {} in object {}, but the model has no such object", volume.what, printable(id)));
    }
  }
  const auto plates = std::ranges::count_if(XmlFile::children(config.root(), "plate"), [](pugi::xml_node plate) {
    return !XmlFile::child(plate, "model_instance").empty();
  });
  if (plates < 2) return;
  warnings.add("projects of several plates",
               fmt::format("the slicer project has items on {} plates. All are built together, side by side as the "
                           "slicer shows them; to build one plate, export it by itself",
                           plates));
}

std::vector<Volume> SlicerProject::volumesOf(const Element& object) const {
  const auto found = volumes_.find(object.text("id"));
  if (object.part == root_ && found != volumes_.end()) return found->second;
  // The first Slic3r lists them in the mesh.
  std::vector<Volume> volumes;
  for (const Element& entry : object.child("mesh").child("volumes").children("volume")) {
    Volume& volume = volumes.emplace_back(volumeOfType(isTrue(entry.text("modifier")) ? "1" : ""));
    readRange(object.part->xml, entry.node, "ts", "te", volume);
  }
  return volumes;
}

Volume SlicerProject::wholeOf(const Element& object) {
  Volume whole;
  for (const Element& owner : {object, object.child("metadatagroup"), object.child("settings")}) {
    for (const pugi::xml_node entry : owner.node) {
      if (!isTrue(trimmed(entry.text().get()))) continue;
      std::string_view key = XmlFile::attribute(entry, XmlFile::isNamed(entry, "setting") ? "key" : "name");
      key.remove_prefix(key.find(':') + 1);
      if (key == "anti_overhang_mesh") return volumeOfType("SupportBlocker");
      if (key == "infill_mesh" || key == "cutting_mesh") return volumeOfType("ParameterModifier");
      if (key == "support_mesh") whole.role = VolumeRole::kSupport;
    }
  }
  return whole;
}

}  // namespace burin::three_mf
