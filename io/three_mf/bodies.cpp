#include "io/three_mf/bodies.hpp"

#include "host/error.hpp"
#include "host/limits.hpp"
#include "host/run_state.hpp"

namespace burin::three_mf {
namespace {

/// A beam and its share of the balls take the memory of about this many triangles.
constexpr std::size_t kTrianglesPerBeam = 4;

}  // namespace

BodyMaker::BodyMaker(std::string file, const Affine& last, const MeshRules& rules, Warnings& warnings)
    : file_(std::move(file)), last_(last), rules_(rules), warnings_(warnings) {
  // 3MF's fill rule settles what a shell inside another is.
  if (rules_.innerShells == InnerShells::kAuto) rules_.innerShells = InnerShells::kSolid;
  rules_.inwardShellsCut = true;
}

template <class Make>
BoxedBody BodyMaker::shared(Likeness likeness, const Triple& origin, const std::string& name, const Make& make) {
  if (!std::ranges::all_of(likeness.second, [](double value) { return std::isfinite(value); }))
    throw InputError("{}: its transform is too large to work with", name);
  const auto found = originals_.find(likeness);
  if (found == originals_.end())
    return originals_.emplace(std::move(likeness), Original{make(), origin}).first->second.shape;
  const Triple& first = found->second.origin;
  return movedCopy(found->second.shape, {origin[0] - first[0], origin[1] - first[1], origin[2] - first[2]}, name);
}

void BodyMaker::count(std::size_t triangles, const std::string& name) {
  stopIfRequested();
  held_ += triangles;
  if (held_ > limits::kTriangles) {
    throw InputError("{}: the build has more than {} triangles, which is the limit; a beam counts as {}", name,
                     limits::kTriangles, kTrianglesPerBeam);
  }
}

bool BodyMaker::standsAlone(const PlacedFaces& placed) {
  const auto [entry, isNew] = standsAlone_.try_emplace({placed.faces.data(), placed.faces.size()});
  if (isNew) entry->second = enclosesVolume(placed.faces, placed.mesh->vertices);
  return entry->second;
}

BoxedBody BodyMaker::unite(const Ingredients& ingredients, Surfaces surfaces) {
  const std::vector<PlacedFaces>& meshes = ingredients.meshes;
  std::uint64_t triangles = 0;
  for (const PlacedFaces& placed : meshes) triangles += placed.faces.size();
  if (triangles > limits::kTriangles)
    throw InputError("{}: an item has more than {} triangles, which is the limit", file_, limits::kTriangles);
  std::vector<BoxedBody> bodies;
  // Some writers spread one surface over several objects, or make a void of an object that faces inwards.
  if (surfaces == Surfaces::kSheets ||
      (meshes.size() > 1 && !std::ranges::all_of(meshes, [&](const auto& placed) { return standsAlone(placed); }))) {
    if (!meshes.empty()) bodies.push_back(asOneMesh(meshes, surfaces));
  } else {
    for (const PlacedFaces& placed : meshes) bodies.push_back(asOneMesh({&placed, 1}, surfaces));
  }
  bodies.insert(bodies.end(), ingredients.bodies.begin(), ingredients.bodies.end());
  return boxedUnion(bodies);
}

BoxedBody BodyMaker::asOneMesh(std::span<const PlacedFaces> meshes, Surfaces surfaces) {
  const Triple origin = meshes[0].toPlate.then(last_).row(3);
  Likeness likeness{{}, {static_cast<double>(surfaces)}};
  for (const PlacedFaces& placed : meshes) {
    likeness.first.insert(likeness.first.end(), {placed.faces.data(), &placed.faces.back()});
    Affine relative = placed.toPlate.then(last_);
    for (std::size_t axis = 0; axis < 3; ++axis) relative.m[9 + axis] = gridLength(relative.m[9 + axis] - origin[axis]);
    likeness.second.insert(likeness.second.end(), relative.m.begin(), relative.m.end());
  }
  std::string name = fmt::format("{}: {}", file_, meshes[0].mesh->label);
  if (meshes.back().mesh != meshes[0].mesh) name += " and those placed with it";
  return shared(std::move(likeness), origin, name, [&] { return build(meshes, surfaces, name); });
}

BoxedBody BodyMaker::build(std::span<const PlacedFaces> meshes, Surfaces surfaces, const std::string& name) {
  std::size_t triangles = 0;
  for (const PlacedFaces& placed : meshes) triangles += placed.faces.size();
  count(triangles, name);
  MeshBuilder builder(name, {1, 1, 1}, triangles);
  Envelope box;
  for (const PlacedFaces& placed : meshes) {
    const Affine toPlate = placed.toPlate.then(last_);
    const bool mirrors = toPlate.mirrors();
    for (const Face& face : placed.faces) {
      Triangle triangle{};
      for (std::size_t i = 0; i < 3; ++i) box.add(triangle[i] = toPlate.apply(placed.mesh->vertices[face[i]]));
      if (mirrors) std::swap(triangle[0], triangle[1]);
      builder.add(triangle);
    }
  }
  MeshRules rules = rules_;
  rules.surfaces = surfaces;
  std::vector<std::string> repairs;
  SharedBody body = meshBody(std::move(builder), rules, repairs);
  for (const std::string& repair : repairs) warnings_.add("repairs of meshes", repair);
  return {std::move(body), box};
}

BoxedBody BodyMaker::lattice(const StoredMesh& mesh, const Lattice& lattice, const Affine& toPlate) {
  const Affine scaled = toPlate.then(last_);
  const std::string name = fmt::format("{}: {}", file_, mesh.label);
  return shared({{&lattice}, {scaled.m.begin(), scaled.m.begin() + 9}}, scaled.row(3), name, [&] {
    count(kTrianglesPerBeam * lattice.beams.size() + lattice.nodes.size(), name);
    return latticeBody(lattice, scaled, name);
  });
}

}  // namespace burin::three_mf
