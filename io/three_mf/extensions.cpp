#include "io/three_mf/extensions.hpp"

#include <fmt/core.h>

#include <sstream>

#include "io/files/text.hpp"

namespace burin::three_mf {
namespace {

/// Each follows "/3dmanufacturing/". Materials and triangle sets have no bearing on the shape.
constexpr std::array kReadExtensions{
    "core/2015/02",        "material/2015/02",          "trianglesets/2021/07",
    "slice/2015/07",       "production/2015/06",        "production/alternatives/2021/04",
    "beamlattice/2017/02", "beamlattice/balls/2020/07", "booleanoperations/2023/07"};
constexpr std::string_view kFamily = "/3dmanufacturing/";

std::string namespaceOf(pugi::xml_node node, std::string_view prefix) {
  const std::string name = prefix.empty() ? "xmlns" : fmt::format("xmlns:{}", prefix);
  for (; !node.empty(); node = node.parent()) {
    if (const pugi::xml_attribute found = node.attribute(name.c_str())) return std::string(trimmed(found.value()));
  }
  return "";
}

std::string_view withinFamily(std::string_view uri) {
  const std::size_t family = uri.find(kFamily);
  return family == std::string_view::npos ? "" : uri.substr(family + kFamily.size());
}

std::string describeExtension(std::string_view prefix, std::string_view uri) {
  if (uri.empty()) return fmt::format("the extension \"{}\", whose namespace is not declared", printable(prefix));
  const std::string_view known = withinFamily(uri);
  const std::string_view name = known.empty() ? prefix : known.substr(0, known.find('/'));
  return fmt::format("the extension \"{}\" ({})", printable(name), printable(uri));
}

std::vector<std::string> lackingAmong(const Element& model, const char* attribute) {
  std::vector<std::string> lacking;
  std::istringstream words{std::string(model.text(attribute))};
  for (std::string prefix; words >> prefix;) {
    const std::string uri = prefix.find('/') == std::string::npos ? namespaceOf(model.node, prefix) : prefix;
    // Some writers list the customary prefix of an extension that they neither declare nor use.
    if (uri.empty() && (prefix == "p" || prefix == "m" || prefix == "s" || prefix == "b")) continue;
    if (std::ranges::none_of(kReadExtensions, [&](const char* read) { return sameWord(withinFamily(uri), read); }))
      lacking.push_back(describeExtension(prefix, uri));
  }
  return lacking;
}

Element firstChildBesides(const Element& parent, std::initializer_list<const char*> known) {
  return {parent.part, parent.node.find_child([&](pugi::xml_node node) {
            return node.type() == pugi::node_element &&
                   std::ranges::none_of(known, [&](const char* name) { return XmlFile::isNamed(node, name); });
          })};
}

}  // namespace

void checkExtensions(const Element& model, Warnings& warnings) {
  for (const std::string& extension : lackingAmong(model, "requiredextensions"))
    model.fail(fmt::format("it requires {}, which burin does not support; export plain meshes or slices", extension));
  for (const std::string& extension : lackingAmong(model, "recommendedextensions")) {
    warnings.add("recommended extensions",
                 fmt::format("{} recommends {}, which burin does not support, so the part may not be as designed",
                             model.part->member, extension));
  }
}

Element unknownElementOf(const Element& object) {
  const Element mesh = object.child("mesh");
  const Element lattice = mesh.child("beamlattice");
  for (const Element& found : {
           firstChildBesides(
               object, {"mesh", "components", "booleanshape", "alternatives", "metadatagroup", "metadata", "settings"}),
           firstChildBesides(mesh, {"vertices", "triangles", "beamlattice", "trianglesets", "volumes"}),
           firstChildBesides(mesh.child("triangles"), {"triangle"}),
           firstChildBesides(lattice, {"beams", "balls", "beamsets"}),
           firstChildBesides(lattice.child("beams"), {"beam"}),
           firstChildBesides(object.child("components"), {"component"}),
           firstChildBesides(object.child("booleanshape"), {"boolean"}),
       }) {
    if (found.exists()) return found;
  }
  return {object.part, {}};
}

std::string describeUnknown(const Element& element) {
  const std::string_view name = element.node.name();
  const std::size_t colon = name.find(':');
  if (colon == std::string_view::npos) return fmt::format("<{}>", printable(name));
  const std::string_view prefix = name.substr(0, colon);
  return fmt::format("<{}> of {}", printable(name), describeExtension(prefix, namespaceOf(element.node, prefix)));
}

}  // namespace burin::three_mf
