#include "io/three_mf/objects.hpp"

#include "host/limits.hpp"
#include "io/files/text.hpp"
#include "io/three_mf/extensions.hpp"

namespace burin::three_mf {
namespace {

bool isFullResolution(std::string_view resolution) { return resolution.empty() || sameWord(resolution, "fullres"); }

/// A run of an object's triangles, or one of its components.
struct Share {
  Volume volume;
  std::span<const Face> faces;
  std::optional<Element> component;
};

/// Triangles that no volume claims are a part.
void addRuns(const Element& object, const std::vector<Volume>& volumes, std::span<const Face> faces,
             std::vector<Share>& shares) {
  if (faces.empty()) return;
  std::vector<std::pair<std::size_t, std::size_t>> claimed{{faces.size(), faces.size()}};
  for (Volume volume : volumes) {
    if (volume.objectId == object.text("id")) volume.endTriangle = faces.size();
    if (volume.endTriangle == volume.firstTriangle) continue;
    if (volume.endTriangle > faces.size()) {
      if (std::ranges::all_of(volumes, [](const Volume& each) { return each.role == VolumeRole::kPart; })) continue;
      object.fail(
          fmt::format("the slicer has a volume up to triangle {}, but the mesh has only {}; save the project "
                      "again, or export a plain model",
                      volume.endTriangle - 1, faces.size()));
    }
    claimed.emplace_back(volume.firstTriangle, volume.endTriangle);
    shares.push_back({volume, faces.subspan(volume.firstTriangle, volume.endTriangle - volume.firstTriangle), {}});
  }
  std::ranges::sort(claimed);
  std::size_t next = 0;
  for (const auto& [first, end] : claimed) {
    if (first > next) shares.insert(shares.begin(), {{}, faces.subspan(next, first - next), {}});
    next = std::max(next, end);
  }
}

/// Components that share a mesh have one id, and their volumes come in the same order.
void addComponents(const Element& object, const std::vector<Volume>& volumes, std::vector<Share>& shares) {
  std::multimap<std::string_view, const Volume*> unmatched;
  for (const Volume& volume : volumes) unmatched.emplace(volume.objectId, &volume);
  for (const Element& component : object.child("components").children("component")) {
    const auto [first, end] = unmatched.equal_range(component.text("objectid"));
    shares.push_back({first == end ? Volume{} : *first->second, {}, component});
    if (first != end && std::next(first) != end) unmatched.erase(first);
  }
}

}  // namespace

ObjectReader::ObjectReader(Package& package, const ReadOptions& options, Warnings& warnings)
    : package_(package),
      options_(options),
      warnings_(warnings),
      project_(package, warnings),
      maker_(package.archive().name(), Affine::scaling(options.scale).then(options.tilt.value_or(Affine())),
             options.mesh, warnings) {}

ItemContents ObjectReader::read(const Element& item) {
  Gathered all;
  follow(item, {Affine::scaling(item.part->unit)}, all);
  contents_.model = maker_.unite(all.model, options_.mesh.surfaces);
  contents_.solidSupport = maker_.unite(all.solidSupport, options_.mesh.surfaces);
  contents_.sheets = maker_.unite(all.sheets, Surfaces::kSheets);
  return std::exchange(contents_, {});
}

void ObjectReader::warn(const char* kind, const Element& object, const std::string& text) {
  warnings_.add(kind, package_.labelOf(object) + text);
}

const StoredMesh& ObjectReader::meshOf(const Element& object) {
  if (const auto known = meshes_.find(object.node); known != meshes_.end()) return known->second;
  return meshes_[object.node] = readMesh(object.child("mesh"), package_.labelOf(object), warnings_);
}

void ObjectReader::follow(const Element& reference, Visit visit, Gathered& into, const char* idName) {
  const Element object = package_.objectOf(reference, visit.depth++, idName);
  visit.toPlate =
      Affine::scaling(object.part->unit / reference.part->unit).then(reference.transform()).then(visit.toPlate);
  addObject(object, visit, into);
}

ObjectReader::Use ObjectReader::useOf(const Element& object) {
  const std::string type = lowered(object.text("type"));
  if (type == "support") return Use::kSheets;
  if (type == "solidsupport") return Use::kSolidSupport;
  if (type == "surface" && options_.mesh.surfaces != Surfaces::kSolids) return Use::kSheets;
  if (type == "surface" || type == "other") return Use::kNothing;
  if (!type.empty() && type != "model") {
    warn("objects of unknown types", object,
         fmt::format(" has the type \"{}\", which 3MF does not define; it is built as a model", printable(type)));
  }
  return Use::kModel;
}

void ObjectReader::checkContents(const Element& object) {
  if (!checked_.insert(object.node).second) return;
  const StoredMesh& mesh = meshOf(object);
  const bool hasShape = !mesh.faces.empty() || mesh.lattice || object.child("booleanshape").exists() ||
                        object.child("components").child("component").exists();
  if (const Element unknown = unknownElementOf(object); unknown.exists()) {
    if (!hasShape) {
      unknown.fail(fmt::format("the shape of {} is a {}, which burin does not support; export it as a plain mesh",
                               package_.labelOf(object), describeUnknown(unknown)));
    }
    warn("objects with unknown elements", object,
         fmt::format(" is built without its {}, which burin does not support", describeUnknown(unknown)));
  }
  if (!hasShape) warn("empty objects", object, " is empty: it has no triangles, beams, components or slices");
  if (hasShape && !isFullResolution(object.text("meshresolution")))
    warn("objects of low resolution", object, " is built from a mesh of low resolution, as it has no slices");
  if (object.children("mesh").size() > 1 || object.children("components").size() > 1 ||
      object.children("booleanshape").size() > 1)
    object.fail("it has several shapes of one kind, and 3MF allows one");
}

void ObjectReader::addObject(const Element& object, Visit visit, Gathered& into) {
  if (contents_.name.empty() && visit.use != Use::kOperand) contents_.name = object.text("name");
  if (addAlternative(object, visit, into)) return;
  if (visit.use != Use::kOperand) {
    const Volume whole = SlicerProject::wholeOf(object);
    if (whole.role == VolumeRole::kLeftOut)
      return warn("slicer volumes that are left out", object,
                  fmt::format(" is {} of the slicer, and is left out", whole.what));
    if (whole.role == VolumeRole::kSupport) visit.use = Use::kSolidSupport;
  }
  const bool isGroup = object.child("components").child("component").exists() && meshOf(object).faces.empty() &&
                       object.text("slicestackid").empty();
  if (visit.use == Use::kByType && isGroup && useOf(object) != Use::kModel) {
    const std::vector<Element> components = object.child("components").children("component");
    if (std::ranges::any_of(components, [&](const Element& component) {
          return useOf(package_.objectOf(component, visit.depth)) != useOf(object);
        })) {
      warn("types that have no effect", object,
           fmt::format(" has the type \"{}\", but 3MF builds each of its components by that one's own type",
                       printable(object.text("type"))));
    }
  }
  Visit own = visit;
  if (own.use == Use::kByType && !isGroup) own.use = useOf(object);
  if (own.use == Use::kNothing) {
    const char* advice =
        sameWord(object.text("type"), "surface") ? "; the part's support key would scan it as a sheet" : "";
    return warn("objects that are not to be built", object,
                fmt::format(" is left out, as it has the type \"{}\"{}", printable(object.text("type")), advice));
  }
  if (addStack(object, own)) return;
  checkContents(object);
  addVolumes(object, visit, into);
  addLattice(object, own, into);
  addBoolean(object, own, into);
}

bool ObjectReader::addAlternative(const Element& object, const Visit& visit, Gathered& into) {
  const std::string_view resolution = object.text("modelresolution");
  if (isFullResolution(resolution)) return false;
  for (const Element& alternative : object.child("alternatives").children("alternative")) {
    if (!isFullResolution(alternative.text("modelresolution"))) continue;
    follow(alternative, visit, into);
    return true;
  }
  if (!object.text("slicestackid").empty()) return false;
  if (sameWord(resolution, "obfuscated"))
    object.fail("its shape is obfuscated, and it has no alternative of full resolution");
  warn("objects of low resolution", object, " is built in low resolution, as it has no alternative of full resolution");
  return false;
}

bool ObjectReader::addStack(const Element& object, const Visit& visit) {
  if (object.text("slicestackid").empty()) return false;
  if (visit.use == Use::kOperand) {
    if (meshOf(object).faces.empty() || !isFullResolution(object.text("meshresolution")))
      object.fail("burin cannot clip with slices, or use them in a Boolean, and this object has no full mesh");
    return false;
  }
  const Element stack = package_.stackOf(object, visit.depth);
  PlacedStack placed{stack, slicesOf(stack, package_), visit.toPlate, visit.use != Use::kSheets};
  if (placed.slices.empty()) return false;
  contents_.stacks.emplace_back(contents_.name, ItemStack{std::move(placed), visit.use != Use::kModel});
  return true;
}

void ObjectReader::addVolumes(const Element& object, const Visit& visit, Gathered& into) {
  const StoredMesh& mesh = meshOf(object);
  const std::vector<Volume> volumes = project_.volumesOf(object);
  std::vector<Share> shares;
  addRuns(object, volumes, mesh.faces, shares);
  addComponents(object, volumes, shares);
  const auto has = [](VolumeRole role) { return [role](const Share& share) { return share.volume.role == role; }; };
  if (std::ranges::count(volumes, VolumeRole::kPart, &Volume::role) - std::ssize(volumes) <
      std::ranges::count_if(shares, has(VolumeRole::kPart)) - std::ssize(shares))
    warn("volumes that match nothing", object, ": a negative volume or modifier of the slicer matches nothing in it");
  const auto add = [&](const Share& share, Use use, Gathered& gathered) {
    if (share.component) return follow(*share.component, {visit.toPlate, visit.depth, use}, gathered);
    gathered.of(use == Use::kByType ? useOf(object) : use).meshes.push_back({&mesh, share.faces, visit.toPlate});
  };
  // As in the slicers, a negative volume cuts the parts before it. They keep a part first, so one before all cuts all.
  std::rotate(shares.begin(), std::ranges::find_if(shares, has(VolumeRole::kPart)), shares.end());
  Gathered kept;
  Gathered cutters;
  int cuts = 0;
  const auto cut = [&] {
    if (cutters.model.empty()) return;
    if (++cuts > limits::kNesting)
      object.fail(
          fmt::format("parts and negative volumes alternate more than {} times, which is the limit", limits::kNesting));
    const BoxedBody away = maker_.unite(std::exchange(cutters.model, {}), Surfaces::kSolids);
    kept.model = {{}, {boxedDifference(maker_.unite(kept.model, options_.mesh.surfaces), away)}};
  };
  for (const Share& share : shares) {
    const std::string name = share.volume.name.empty() ? "" : fmt::format(" (\"{}\")", share.volume.name);
    if (share.volume.role == VolumeRole::kNegative) {
      add(share, Use::kOperand, cutters);
    } else if (share.volume.role == VolumeRole::kLeftOut) {
      warn("slicer volumes that are left out", object,
           fmt::format(": {} of the slicer{} is left out", share.volume.what, name));
    } else {
      if (!cutters.model.empty()) {
        warn("parts after negative volumes", object,
             fmt::format(": a part{} follows a negative volume, so as in the slicer it is not cut by that", name));
      }
      cut();
      add(share, visit.use, kept);
    }
  }
  cut();
  for (const Use use : {Use::kModel, Use::kSolidSupport, Use::kSheets}) into.of(use).add(kept.of(use));
}

BoxedBody ObjectReader::operandOf(const Element& reference, const Visit& visit, const char* idName) {
  Gathered gathered;
  follow(reference, {visit.toPlate, visit.depth, Use::kOperand}, gathered, idName);
  return maker_.unite(gathered.model, Surfaces::kSolids);
}

void ObjectReader::addLattice(const Element& object, const Visit& visit, Gathered& into) {
  const StoredMesh& mesh = meshOf(object);
  if (!mesh.lattice) return;
  BoxedBody body = maker_.lattice(mesh, *mesh.lattice, visit.toPlate);
  if (mesh.clipping != Clipping::kNone) {
    const BoxedBody clip = operandOf(object.child("mesh").child("beamlattice"), visit, "clippingmesh");
    body = mesh.clipping == Clipping::kInside ? boxedIntersection(body, clip) : boxedDifference(body, clip);
  }
  if (!body.body && mesh.faces.empty()) warn("empty objects", object, " is empty: its lattice leaves nothing to build");
  // Beams have a thickness of their own, even in a support.
  into.of(visit.use == Use::kSheets ? Use::kSolidSupport : visit.use).bodies.push_back(std::move(body));
}

void ObjectReader::addBoolean(const Element& object, const Visit& visit, Gathered& into) {
  const Element shape = object.child("booleanshape");
  if (!shape.exists()) return;
  const std::string operation = lowered(shape.text("operation"));
  BoxedBody body = operandOf(shape, visit);
  std::vector<BoxedBody> operands;
  for (const Element& operand : shape.children("boolean")) operands.push_back(operandOf(operand, visit));
  if (operation == "difference") {
    body = boxedDifference(body, boxedUnion(operands));
  } else if (operation == "intersection") {
    // In pairs, so that a long list does not become a deep recursion.
    operands.insert(operands.begin(), body);
    for (std::size_t step = 1; step < operands.size(); step *= 2) {
      for (std::size_t i = 0; i + step < operands.size(); i += 2 * step)
        operands[i] = boxedIntersection(operands[i], operands[i + step]);
    }
    body = operands[0];
  } else if (operation == "union" || operation.empty()) {
    operands.insert(operands.begin(), body);
    body = boxedUnion(operands);
  } else {
    shape.fail(fmt::format("operation is \"{}\", but must be union, difference or intersection", printable(operation)));
  }
  if (!body.body) warn("empty objects", object, " is empty: its Boolean leaves nothing to build");
  into.of(visit.use == Use::kSheets ? Use::kSolidSupport : visit.use).bodies.push_back(std::move(body));
}

}  // namespace burin::three_mf
