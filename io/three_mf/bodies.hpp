// Makes bodies of placed meshes and lattices. Copies that are only moved share one.
#pragma once

#include "host/mesh/mesh.hpp"
#include "io/three_mf/meshes.hpp"

namespace burin::three_mf {

struct PlacedFaces {
  const StoredMesh* mesh;
  std::span<const Face> faces;
  Affine toPlate;
};

/// What is to be united.
struct Ingredients {
  std::vector<PlacedFaces> meshes;
  std::vector<BoxedBody> bodies;

  [[nodiscard]] bool empty() const { return meshes.empty() && bodies.empty(); }
  void add(const Ingredients& more) {
    meshes.insert(meshes.end(), more.meshes.begin(), more.meshes.end());
    bodies.insert(bodies.end(), more.bodies.begin(), more.bodies.end());
  }
};

class BodyMaker {
 public:
  /// `last`, the part's scale and tilt, is applied after every transform.
  BodyMaker(std::string file, const Affine& last, const MeshRules& rules, Warnings& warnings);

  BoxedBody unite(const Ingredients& ingredients, Surfaces surfaces);
  BoxedBody lattice(const StoredMesh& mesh, const Lattice& lattice, const Affine& toPlate);

 private:
  /// What is placed, and all of its transform but for the move of the whole.
  using Likeness = std::pair<std::vector<const void*>, std::vector<double>>;
  struct Original {
    BoxedBody shape;
    Triple origin;
  };

  template <class Make>
  BoxedBody shared(Likeness likeness, const Triple& origin, const std::string& name, const Make& make);
  BoxedBody asOneMesh(std::span<const PlacedFaces> meshes, Surfaces surfaces);
  BoxedBody build(std::span<const PlacedFaces> meshes, Surfaces surfaces, const std::string& name);
  bool standsAlone(const PlacedFaces& placed);
  void count(std::size_t triangles, const std::string& name);

  std::string file_;
  Affine last_;
  MeshRules rules_;
  Warnings& warnings_;
  std::map<Likeness, Original> originals_;
  std::map<std::pair<const Face*, std::size_t>, bool> standsAlone_;
  std::uint64_t held_ = 0;
};

}  // namespace burin::three_mf
