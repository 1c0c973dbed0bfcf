// Follows a build item through its components and Booleans, and sorts what it finds by how it is to be built.
#pragma once

#include "io/slices/readers.hpp"
#include "io/three_mf/bodies.hpp"
#include "io/three_mf/slicer_project.hpp"
#include "io/three_mf/stacks.hpp"

namespace burin::three_mf {

struct ItemStack {
  PlacedStack placed;
  bool support;
};

/// A body may be missing.
struct ItemContents {
  std::string name;  ///< the first that any of its objects has
  BoxedBody model, solidSupport, sheets;
  std::vector<std::pair<std::string, ItemStack>> stacks;  ///< each with the name found by then
};

class ObjectReader {
 public:
  ObjectReader(Package& package, const ReadOptions& options, Warnings& warnings);

  ItemContents read(const Element& item);

 private:
  /// What an object is built as. An operand of a Boolean or a clipping mesh is solid, whatever its type.
  enum class Use : std::uint8_t { kByType, kOperand, kModel, kSolidSupport, kSheets, kNothing };
  struct Gathered {
    Ingredients model, solidSupport, sheets;
    Ingredients& of(Use use) { return use == Use::kSheets ? sheets : use == Use::kSolidSupport ? solidSupport : model; }
  };
  struct Visit {
    Affine toPlate;
    int depth = 0;
    Use use = Use::kByType;
  };

  void follow(const Element& reference, Visit visit, Gathered& into, const char* idName = "objectid");
  void addObject(const Element& object, Visit visit, Gathered& into);
  bool addAlternative(const Element& object, const Visit& visit, Gathered& into);
  bool addStack(const Element& object, const Visit& visit);
  void addVolumes(const Element& object, const Visit& visit, Gathered& into);
  void addLattice(const Element& object, const Visit& visit, Gathered& into);
  void addBoolean(const Element& object, const Visit& visit, Gathered& into);
  BoxedBody operandOf(const Element& reference, const Visit& visit, const char* idName = "objectid");

  Use useOf(const Element& object);
  void checkContents(const Element& object);
  const StoredMesh& meshOf(const Element& object);
  void warn(const char* kind, const Element& object, const std::string& text);

  Package& package_;
  const ReadOptions& options_;
  Warnings& warnings_;
  SlicerProject project_;
  BodyMaker maker_;
  std::map<pugi::xml_node, StoredMesh> meshes_;
  std::set<pugi::xml_node> checked_;
  ItemContents contents_;
};

}  // namespace burin::three_mf
