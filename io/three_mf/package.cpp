#include "io/three_mf/package.hpp"

#include <charconv>

#include "host/error.hpp"
#include "host/limits.hpp"
#include "io/files/text.hpp"
#include "io/three_mf/extensions.hpp"

namespace burin::three_mf {
namespace {

constexpr std::size_t kWarningsOfAKind = 10;

/// One spelling for a part's name, whether it comes from a reference or from the archive.
std::string plainPath(std::string_view path) {
  std::string decoded = "/";
  for (std::size_t i = 0; i < path.size(); ++i) {
    unsigned code = 0;
    const char* digits = path.data() + i + 1;
    if (path[i] == '%' && i + 2 < path.size() && std::from_chars(digits, digits + 2, code, 16).ptr == digits + 2) {
      decoded += static_cast<char>(code);
      i += 2;
    } else {
      decoded += path[i] == '\\' ? '/' : path[i];
    }
  }
  return lowered(fs::path(decoded).lexically_normal().relative_path().string());
}

double unitOf(const Element& model) {
  const std::string name = lowered(model.text("unit"));
  const std::map<std::string, double> units{{"", 1},        {"micron", 0.001}, {"millimeter", 1}, {"centimeter", 10},
                                            {"inch", 25.4}, {"foot", 304.8},   {"meter", 1000}};
  if (!units.contains(name)) model.fail(fmt::format("the unit \"{}\" is not one of 3MF's", printable(name)));
  return units.at(name);
}

}  // namespace

std::vector<Element> Element::children(const char* name) const {
  std::vector<Element> found;
  for (const pugi::xml_node each : node) {
    if (XmlFile::isNamed(each, name)) found.push_back({part, each});
  }
  return found;
}

Affine Element::transform() const {
  std::string_view rest = text("transform");
  Affine transform;
  if (rest.empty()) return transform;
  for (double& value : transform.m) {
    rest = trimmed(rest);
    const std::string_view word = rest.substr(0, rest.find_first_of(" \t\r\n"));
    const std::optional<double> parsed = parseNumber(word);
    if (!parsed) fail("the transform needs 12 numbers, and " + whyNotANumber(word));
    value = *parsed;
    rest.remove_prefix(word.size());
  }
  if (!rest.empty()) fail("the transform has more than the 12 numbers that it needs");
  return transform;
}

void Warnings::add(const char* kind, const std::string& text) {
  std::set<std::string>& same = byKind_[kind];
  if (same.insert(text).second && same.size() <= kWarningsOfAKind)
    told_.push_back(text.starts_with(file_ + ": ") ? text : file_ + ": " + text);
}

std::vector<std::string> Warnings::all() const {
  std::vector<std::string> all = told_;
  for (const auto& [kind, same] : byKind_) {
    if (same.size() > kWarningsOfAKind)
      all.push_back(fmt::format("{}: there are {} more {}", file_, same.size() - kWarningsOfAKind, kind));
  }
  return all;
}

Package::Package(const ZipReader& archive, std::optional<double> unit, Warnings& warnings)
    : archive_(archive), unit_(unit), warnings_(warnings) {
  for (std::size_t member = 0; member < archive.members().size(); ++member)
    members_.try_emplace(plainPath(archive.members()[member]), member);
  const std::string path = rootPath();
  const std::optional<std::size_t> member = find(path, "");
  if (!member) throw InputError("{}: the archive has no 3MF model at {}", archive.name(), printable(path));
  root_ = &partAt(*member);
}

std::optional<std::size_t> Package::find(std::string_view path, std::string_view referrer) const {
  auto found = members_.find(plainPath(path));
  if (found == members_.end() && !path.starts_with('/'))
    found = members_.find(plainPath(fmt::format("{}/../{}", referrer, path)));
  return found == members_.end() ? std::nullopt : std::optional(found->second);
}

std::string Package::rootPath() const {
  std::optional<std::string> root;
  if (const auto relationships = find("/_rels/.rels", "")) {
    const XmlFile xml(archive_.read(*relationships));
    for (const pugi::xml_node link : XmlFile::children(xml.root(), "Relationship")) {
      if (!endsWithWord(XmlFile::attribute(link, "Type"), "/3dmodel")) continue;
      const std::string_view target = XmlFile::attribute(link, "Target");
      if (!root) root = target;
      if (plainPath(target) == plainPath(*root)) continue;
      warnings_.add("root models", fmt::format("the package names {} as a root model too; only the build of {} is read",
                                               printable(target), printable(*root)));
    }
  }
  return root.value_or("3D/3dmodel.model");
}

const ModelPart& Package::partAt(std::size_t member) {
  if (const auto known = parts_->find(member); known != parts_->end()) return known->second;
  ModelPart& part = parts_->try_emplace(member, archive_.read(member), archive_.members()[member]).first->second;
  const Element model{&part, part.xml.root()};
  checkExtensions(model, warnings_);

  part.unit = unit_ ? *unit_ : unitOf(model);
  if (root_ != nullptr && part.unit != root_->unit && model.text("unit").empty()) {
    warnings_.add("parts with no unit",
                  part.member + " names no unit, so it is read in millimetres, which is not the root model's unit");
  }
  for (const pugi::xml_node resource : model.child("resources").node) {
    const bool isObject = XmlFile::isNamed(resource, "object");
    if (!isObject && !XmlFile::isNamed(resource, "slicestack")) continue;
    const std::string id(XmlFile::attribute(resource, "id"));
    if ((isObject ? part.objects : part.stacks).insert_or_assign(id, resource).second) continue;
    warnings_.add("repeated ids", fmt::format("{} has more than one <{}> with the id {}; the last is used", part.member,
                                              printable(resource.name()), printable(id)));
  }
  return part;
}

const ModelPart& Package::partFor(const Element& reference, const char* pathName, int depth) {
  if (depth > limits::kNesting)
    reference.fail(fmt::format("references are nested more than {} deep, which is the limit", limits::kNesting));
  if (++followed_ > limits::kParts)
    reference.fail(fmt::format("there are more than {} references, which is the limit", limits::kParts));
  const std::string_view path = reference.text(pathName);
  if (path.empty()) return *reference.part;
  const std::optional<std::size_t> member = find(path, reference.part->member);
  if (!member) reference.fail(fmt::format("the archive has no member {}", printable(path)));
  return partAt(*member);
}

Element Package::objectOf(const Element& reference, int depth, const char* idName) {
  const ModelPart& part = partFor(reference, "path", depth);
  const auto found = part.objects.find(reference.text(idName));
  if (found == part.objects.end()) reference.fail(fmt::format("its {} names no object in {}", idName, part.member));
  return {&part, found->second};
}

Element Package::stackOf(const Element& reference, int depth) {
  const ModelPart& part = partFor(reference, "slicepath", depth);
  const auto found = part.stacks.find(reference.text("slicestackid"));
  if (found == part.stacks.end()) reference.fail(fmt::format("its slicestackid names no stack in {}", part.member));
  return {&part, found->second};
}

std::string Package::labelOf(const Element& object) const {
  std::string label = "object " + printable(object.text("id"));
  if (!object.text("name").empty()) label += fmt::format(" \"{}\"", printable(object.text("name")));
  return object.part == root_ ? label : label + " of " + object.part->member;
}

}  // namespace burin::three_mf
