#include "io/three_mf/stacks.hpp"

#include "io/slices/reading.hpp"

namespace burin::three_mf {
namespace {

class StackSource final : public SliceSource {
 public:
  StackSource(PlacedStack placed, SourceInfo info, std::shared_ptr<const void> package)
      : placed_(std::move(placed)), package_(std::move(package)) {
    info_ = std::move(info);
    const auto& m = placed_.toPlate.m;
    if (std::abs(m[2]) + std::abs(m[5]) + std::abs(m[6]) + std::abs(m[7]) > 1e-6 * m[8])
      placed_.stack.fail("a transform tilts or flips these slices");
    const auto topOf = [&](const Element& slice) { return slice.number("ztop") * unitsPerUnitOf(slice); };
    for (const Element& slice : placed_.slices)
      addHeight(info_, topOf(slice) * m[8] + m[11], [&](const std::string& cause) { slice.fail(cause); });
    if (placed_.slices.empty() || placed_.stack.text("zbottom").empty()) return;
    const double thickness = (topOf(placed_.slices[0]) - placed_.stack.number("zbottom")) * m[8];
    if (thickness >= 1e-6 && thickness <= 1) info_.thickness = std::round(thickness * 1e6) / 1e6;
  }

  void read(std::uint32_t index, SliceLayer& layer) const override {
    const Element& slice = placed_.slices[index];
    const double unit = unitsPerUnitOf(slice);
    std::vector<GridPoint> vertices;
    for (const Element& vertex : slice.child("vertices").children("vertex")) {
      const Triple place = placed_.toPlate.apply({vertex.number("x") * unit, vertex.number("y") * unit, 0});
      vertices.push_back(gridPointOf(place[0], place[1], [&](const std::string& cause) { vertex.fail(cause); }));
    }
    for (const Element& polygon : slice.children("polygon")) {
      SlicePart& part = layer.part(0);
      part.paths.points.push_back(vertices[polygon.vertex("startv", vertices.size())]);
      for (const Element& segment : polygon.children("segment"))
        part.paths.points.push_back(vertices[segment.vertex("v2", vertices.size())]);
      const bool bounds = placed_.filled && part.paths.pending().front() == part.paths.points.back();
      if (bounds && placed_.toPlate.mirrors()) std::ranges::reverse(part.paths.pending());
      part.endPath({bounds ? PathRole::kAsWound : PathRole::kOpen});
    }
  }

 private:
  [[nodiscard]] double unitsPerUnitOf(const Element& slice) const {
    return slice.part->unit / placed_.stack.part->unit;
  }

  PlacedStack placed_;
  std::shared_ptr<const void> package_;
};

void collectSlices(const Element& stack, Package& package, int depth, std::vector<Element>& slices) {
  for (const pugi::xml_node node : stack.node) {
    if (XmlFile::isNamed(node, "slice")) slices.push_back({stack.part, node});
    if (XmlFile::isNamed(node, "sliceref"))
      collectSlices(package.stackOf({stack.part, node}, depth), package, depth + 1, slices);
    if (slices.size() > limits::kLayers)
      stack.fail(fmt::format("there are more than {} layers, which is the limit", limits::kLayers));
  }
}

}  // namespace

std::vector<Element> slicesOf(const Element& stack, Package& package) {
  std::vector<Element> slices;
  collectSlices(stack, package, 0, slices);
  return slices;
}

std::shared_ptr<const SliceSource> stackSource(PlacedStack stack, SourceInfo info, const Package& package) {
  return std::make_shared<StackSource>(std::move(stack), std::move(info), package.keepAlive());
}

}  // namespace burin::three_mf
