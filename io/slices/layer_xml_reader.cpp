// America Makes LAYER XML: one file a layer, numbered in its name. Each tag is a part.
#include "io/files/xml.hpp"
#include "io/slices/reading.hpp"

namespace burin {
namespace {

class LayerXmlSource final : public SliceSource {
 public:
  LayerXmlSource(LayerFiles files, const ReadOptions& options)
      : files_(std::move(files)), unit_(options.unit.value_or(1)), trustFlags_(options.trustFlags) {
    info_.path = files_.path;
    info_.format = "LAYER XML";
    info_.statesThicknesses = true;
    int previous = 0;
    for (std::size_t index = 0; index < files_.names.size(); ++index) {
      const XmlFile xml(files_.read(index));
      const auto fail = [&](const std::string& cause) { xml.fail(xml.root(), cause); };
      const double thickness = xml.number(xml.root(), "Thickness") * unit_;
      if (thickness < 1e-6) fail("the thickness must be above 0");
      if (XmlFile::children(xml.root(), "Slice").size() != 1) fail("it must have exactly one <Slice>");
      const int number = std::max(layerNumberOf(files_.names[index]), previous + 1);
      if (index == 0) info_.thickness = thickness;
      addHeight(info_, (index == 0 ? 0 : info_.heights.back()) + (number - previous) * thickness, fail);
      previous = number;
      for (const pugi::xml_node region : regionsOf(xml)) tags_.add(XmlFile::textOf(region, "Tag"), "tags", fail);
    }
    for (const std::string& tag : tags_.keys()) info_.partNames.push_back(tag.empty() ? stemOf(files_.path) : tag);
  }

  void read(std::uint32_t index, SliceLayer& layer) const override {
    const XmlFile xml(files_.read(index));
    std::vector<GridPoint> vertices;
    for (const pugi::xml_node vertex : XmlFile::children(xml.required(xml.root(), "VertexList"), "Vertex")) {
      const std::string system = XmlFile::textOf(vertex, "Co-ordinate_system");
      if (!system.empty() && !startsWithWord(system, "Cart"))
        xml.fail(vertex,
                 fmt::format("its coordinate system is \"{}\", and burin reads only Cartesian", printable(system)));
      vertices.push_back(gridPointOf(xml.number(vertex, "X") * unit_, xml.number(vertex, "Y") * unit_,
                                     [&](const std::string& cause) { xml.fail(vertex, cause); }));
    }
    for (const pugi::xml_node region : regionsOf(xml)) {
      const std::string type = lowered(XmlFile::textOf(region, "Type"));
      if (type != "outer" && type != "inner") xml.fail(region, "its <Type> must be Outer or Inner");
      SlicePart& part = layer.part(tags_[XmlFile::textOf(region, "Tag")]);
      for (const pugi::xml_node edge : XmlFile::children(region, "Edge")) {
        const auto vertexAt = [&](const char* end) {
          return vertices[xml.indexBelow(edge, xml.number(edge, end) - 1, vertices.size())];
        };
        if (part.paths.pending().empty()) part.paths.points.push_back(vertexAt("Start"));
        if (part.paths.points.back() != vertexAt("Start"))
          xml.fail(edge, "it does not start where the edge before it ends");
        part.paths.points.push_back(vertexAt("End"));
      }
      const PathRole role = type == "outer" ? PathRole::kOuter : PathRole::kHole;
      part.endPath({trustFlags_ ? role : PathRole::kAsWound});
    }
  }

 private:
  static std::vector<pugi::xml_node> regionsOf(const XmlFile& xml) {
    return XmlFile::children(xml.required(xml.root(), "Slice"), "Region");
  }

  LayerFiles files_;
  double unit_;
  bool trustFlags_;
  Numbering<std::string> tags_;
};

}  // namespace

std::shared_ptr<const SliceSource> readLayerXml(LayerFiles files, const ReadOptions& options) {
  return std::make_shared<LayerXmlSource>(std::move(files), options);
}

}  // namespace burin
