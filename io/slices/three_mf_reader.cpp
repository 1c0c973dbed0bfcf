// 3MF: each build item becomes a source, from its object's slice stack if it has one, and else from its mesh.
#include "io/files/xml.hpp"
#include "io/slices/reading.hpp"

namespace burin {
namespace {

/// Rows of a 4 x 3 matrix, which multiplies points from the right.
using Transform = std::array<double, 12>;
constexpr Transform kIdentity{1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0};

Triple transformed(const Transform& m, const Triple& point, double weight = 1) {
  const auto column = [&](std::size_t c) {
    return point[0] * m[c] + point[1] * m[3 + c] + point[2] * m[6 + c] + weight * m[9 + c];
  };
  return {column(0), column(1), column(2)};
}

Transform compose(const Transform& first, const Transform& then) {
  Transform both{};
  for (std::size_t row = 0; row < 4; ++row) {
    std::ranges::copy(transformed(then, {first[3 * row], first[3 * row + 1], first[3 * row + 2]}, row == 3 ? 1 : 0),
                      &both[3 * row]);
  }
  return both;
}

bool mirrors(const Transform& m) {
  return m[0] * (m[4] * m[8] - m[5] * m[7]) - m[1] * (m[3] * m[8] - m[5] * m[6]) + m[2] * (m[3] * m[7] - m[4] * m[6]) <
         0;
}

/// One XML member of the package.
struct Model {
  explicit Model(const InputFile& file, std::string path) : xml(file), member(std::move(path)) {
    for (const pugi::xml_node resource : XmlFile::child(xml.root(), "resources"))
      resources[std::string(XmlFile::attribute(resource, "id"))] = resource;
  }

  XmlFile xml;
  std::string member;
  std::map<std::string, pugi::xml_node> resources;
};

struct Element {
  const Model* model;
  pugi::xml_node node;

  [[noreturn]] void fail(const std::string& cause) const { model->xml.fail(node, cause); }
  [[nodiscard]] double number(const char* name) const { return model->xml.numberAttribute(node, name); }
};

class StackSource final : public SliceSource {
 public:
  StackSource(SourceInfo info, std::vector<Element> slices, const Transform& transform,
              std::shared_ptr<const void> package)
      : slices_(std::move(slices)), transform_(transform), package_(std::move(package)) {
    info_ = std::move(info);
  }

  void read(std::uint32_t index, SliceLayer& layer) const override {
    const Element& slice = slices_[index];
    const XmlFile& xml = slice.model->xml;
    std::vector<GridPoint> vertices;
    for (const pugi::xml_node vertex : XmlFile::children(XmlFile::child(slice.node, "vertices"), "vertex")) {
      const Triple placed =
          transformed(transform_, {xml.numberAttribute(vertex, "x"), xml.numberAttribute(vertex, "y"), 0});
      vertices.push_back(gridPointOf(placed[0], placed[1], [&](const std::string& cause) { xml.fail(vertex, cause); }));
    }
    const auto vertexOf = [&](pugi::xml_node node, const char* name) {
      return vertices[xml.indexBelow(node, xml.numberAttribute(node, name), vertices.size())];
    };
    for (const pugi::xml_node polygon : XmlFile::children(slice.node, "polygon")) {
      SlicePart& part = layer.part(0);
      part.paths.points.push_back(vertexOf(polygon, "startv"));
      for (const pugi::xml_node segment : XmlFile::children(polygon, "segment"))
        part.paths.points.push_back(vertexOf(segment, "v2"));
      const bool closed = part.paths.pending().front() == part.paths.points.back();
      if (closed && mirrors(transform_)) std::ranges::reverse(part.paths.pending());
      part.endPath({closed ? PathRole::kAsWound : PathRole::kOpen});
    }
  }

 private:
  std::vector<Element> slices_;
  Transform transform_;
  std::shared_ptr<const void> package_;
};

class Package {
 public:
  Package(const ZipReader& archive, const ReadOptions& options) : archive_(archive), options_(options) {}

  Sources read() {
    const Model& root = modelAt(rootPath(), nullptr);
    const Element top{&root, root.xml.root()};
    const double unit = options_.unit.value_or(unitOf(top));
    const Transform toMm{unit, 0, 0, 0, unit, 0, 0, 0, unit, 0, 0, 0};
    if (options_.asStored) addStoredStacks(toMm);
    if (!sources_.empty()) return sources_;
    for (const pugi::xml_node item : XmlFile::children(root.xml.required(top.node, "build"), "item")) {
      triangles_.clear();
      name_.clear();
      place({&root, item}, toMm, 0);
      if (triangles_.empty()) continue;
      SourceInfo info = infoFor("3MF (mesh)", name_);
      MeshBuilder builder(info.path, options_.scale);
      for (const Triangle& triangle : triangles_) builder.add(triangle);
      SharedBody body = meshBody(std::move(builder), options_.mesh, info.warnings);
      sources_.push_back(sliceBody(std::move(body), options_.layerThickness, std::move(info)));
    }
    if (sources_.empty()) top.fail("nothing to scan: the build has no item with a mesh or slices");
    return sources_;
  }

 private:
  [[nodiscard]] std::string rootPath() const {
    if (const auto relationships = archive_.find("_rels/.rels")) {
      const XmlFile xml(archive_.read(*relationships));
      for (const pugi::xml_node link : XmlFile::children(xml.root(), "Relationship")) {
        if (endsWithWord(XmlFile::attribute(link, "Type"), "/3dmodel"))
          return std::string(XmlFile::attribute(link, "Target"));
      }
    }
    return "3D/3dmodel.model";
  }

  static double unitOf(const Element& model) {
    const std::string name = lowered(XmlFile::attribute(model.node, "unit"));
    const std::map<std::string, double> units{{"", 1},        {"micron", 0.001}, {"millimeter", 1}, {"centimeter", 10},
                                              {"inch", 25.4}, {"foot", 304.8},   {"meter", 1000}};
    if (!units.contains(name)) model.fail(fmt::format("the unit \"{}\" is not one of 3MF's", printable(name)));
    return units.at(name);
  }

  const Model& modelAt(std::string_view path, const Element* referrer) {
    const std::optional<std::size_t> member = archive_.find(path);
    if (!member && referrer != nullptr) referrer->fail(fmt::format("the archive has no member {}", printable(path)));
    if (!member) throw InputError("{}: the archive has no 3MF model at {}", archive_.name(), printable(path));
    std::unique_ptr<Model>& model = (*models_)[*member];
    if (!model) model = std::make_unique<Model>(archive_.read(*member), archive_.members()[*member]);
    return *model;
  }

  /// Counts every reference followed, since a few nested ones can stand for billions of objects.
  Element follow(const Element& from, const char* idName, const char* pathName, int depth) {
    if (depth > limits::kNesting)
      from.fail(fmt::format("references are nested more than {} deep, which is the limit", limits::kNesting));
    if (++followed_ > limits::kParts)
      from.fail(fmt::format("there are more than {} references, which is the limit", limits::kParts));
    const std::string_view path = pathName == nullptr ? "" : XmlFile::attribute(from.node, pathName);
    const Model& model = path.empty() ? *from.model : modelAt(path, &from);
    const auto found = model.resources.find(std::string(XmlFile::attribute(from.node, idName)));
    if (found == model.resources.end()) from.fail(fmt::format("its {} names nothing in {}", idName, model.member));
    return {&model, found->second};
  }

  static Transform transformOf(const Element& element) {
    std::string_view text = XmlFile::attribute(element.node, "transform");
    Transform transform = kIdentity;
    if (text.empty()) return transform;
    for (double& value : transform) {
      text = trimmed(text);
      const std::string_view word = text.substr(0, text.find_first_of(" \t\r\n"));
      const std::optional<double> number = parseNumber(word);
      if (!number) element.fail("the transform needs 12 numbers, and " + whyNotANumber(word));
      value = *number;
      text.remove_prefix(word.size());
    }
    return transform;
  }

  [[nodiscard]] SourceInfo infoFor(const char* format, const std::string& name) const {
    SourceInfo info;
    info.path = archive_.name();
    info.member = fmt::format("item {}", sources_.size() + 1);
    info.format = format;
    info.partNames = {name.empty() ? fmt::format("{} {}", stemOf(archive_.name()), sources_.size() + 1) : name};
    return info;
  }

  void place(const Element& reference, const Transform& outer, int depth) {
    const Element object = follow(reference, "objectid", "path", depth);
    const Transform transform = compose(transformOf(reference), outer);
    if (name_.empty()) name_ = XmlFile::attribute(object.node, "name");
    if (!XmlFile::attribute(object.node, "slicestackid").empty()) {
      return addStack(follow(object, "slicestackid", nullptr, depth), transform, infoFor("3MF (slices)", name_));
    }
    addMesh({object.model, XmlFile::child(object.node, "mesh")}, transform);
    for (const pugi::xml_node component : XmlFile::children(XmlFile::child(object.node, "components"), "component")) {
      place({object.model, component}, transform, depth + 1);
    }
  }

  void addMesh(const Element& mesh, const Transform& transform) {
    std::vector<Triple> vertices;
    for (const pugi::xml_node node : XmlFile::children(XmlFile::child(mesh.node, "vertices"), "vertex")) {
      const Element vertex{mesh.model, node};
      vertices.push_back(transformed(transform, {vertex.number("x"), vertex.number("y"), vertex.number("z")}));
    }
    if (!XmlFile::child(mesh.node, "beamlattice").empty())
      mesh.fail("burin does not read beam lattices; export them as a mesh or as slices");
    for (const pugi::xml_node node : XmlFile::children(XmlFile::child(mesh.node, "triangles"), "triangle")) {
      const Element triangle{mesh.model, node};
      const auto corner = [&](const char* name) {
        return vertices[mesh.model->xml.indexBelow(node, triangle.number(name), vertices.size())];
      };
      if (++triangleCount_ > limits::kTriangles)
        triangle.fail(fmt::format("there are more than {} triangles, which is the limit", limits::kTriangles));
      triangles_.push_back({corner("v1"), corner("v2"), corner("v3")});
      if (mirrors(transform)) std::swap(triangles_.back()[0], triangles_.back()[1]);
    }
  }

  void collectSlices(const Element& stack, int depth, std::vector<Element>& slices) {
    for (const pugi::xml_node node : stack.node) {
      if (XmlFile::isNamed(node, "slice")) slices.push_back({stack.model, node});
      if (XmlFile::isNamed(node, "sliceref"))
        collectSlices(follow({stack.model, node}, "slicestackid", "slicepath", depth), depth + 1, slices);
      if (slices.size() > limits::kLayers)
        stack.fail(fmt::format("there are more than {} layers, which is the limit", limits::kLayers));
    }
  }

  void addStack(const Element& stack, const Transform& m, SourceInfo info) {
    if (std::abs(m[2]) + std::abs(m[5]) + std::abs(m[6]) + std::abs(m[7]) > 1e-6 * m[8])
      stack.fail("a transform tilts or flips these slices");
    std::vector<Element> slices;
    collectSlices(stack, 0, slices);
    for (const Element& slice : slices)
      addHeight(info, slice.number("ztop") * m[8] + m[11], [&](const std::string& cause) { slice.fail(cause); });
    if (!slices.empty() && !XmlFile::attribute(stack.node, "zbottom").empty()) {
      const double thickness = (slices[0].number("ztop") - stack.number("zbottom")) * m[8];
      if (thickness >= 1e-6 && thickness <= 1) info.thickness = std::round(thickness * 1e6) / 1e6;
    }
    sources_.push_back(std::make_shared<StackSource>(std::move(info), std::move(slices), m, models_));
  }

  void addStoredStacks(const Transform& toMm) {
    for (const std::string& member : archive_.members()) {
      if (!endsWithWord(member, ".model")) continue;
      const Model& model = modelAt(member, nullptr);
      for (const auto& [id, node] : model.resources) {
        if (XmlFile::child(node, "slice").empty()) continue;
        SourceInfo info = infoFor("3MF (slices)", "");
        info.member = member + "#" + id;
        addStack({&model, node}, toMm, std::move(info));
      }
    }
  }

  const ZipReader& archive_;
  const ReadOptions& options_;
  std::shared_ptr<std::map<std::size_t, std::unique_ptr<Model>>> models_ =
      std::make_shared<decltype(models_)::element_type>();
  std::uint64_t followed_ = 0, triangleCount_ = 0;
  std::vector<Triangle> triangles_;
  std::string name_;
  Sources sources_;
};

}  // namespace

Sources read3mf(const ZipReader& archive, const ReadOptions& options) { return Package(archive, options).read(); }

}  // namespace burin
