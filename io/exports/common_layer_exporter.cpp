// Common Layer Interface files of finished paths: ASCII, or binary with the long records.
#include "host/bounds.hpp"
#include "host/error.hpp"
#include "io/exports/exporter.hpp"
#include "io/files/text.hpp"
#include "io/slices/common_layer_text.hpp"

namespace burin {
namespace {

/// The format has no escapes, so what a reader would take for a quote, a command or a comment is replaced.
std::string labelOf(const std::string& name) {
  std::string label = printable(name);
  for (std::size_t i = 0; i < label.size(); ++i) {
    if (label[i] == '"') label[i] = '\'';
    if (i > 0 && (label[i] == '$' || label[i] == '/') && label[i] == label[i - 1]) label[i] = '_';
  }
  return label;
}

/// 1 for a counter-clockwise loop, 0 for a clockwise one, and 2 for an open line.
std::int32_t directionFlag(const Block& block, std::span<const PlatePoint> points) {
  if (block.kind != BlockKind::kContour) return 2;
  double area = 0;
  for (std::size_t i = 2; i < points.size(); ++i)
    area += cross(vecOf(points[i - 1]) - vecOf(points[0]), vecOf(points[i]) - vecOf(points[0]));
  return area >= 0 ? 1 : 0;
}

class CommonLayerExporter final : public OneFileExporter {
 public:
  CommonLayerExporter(const ExportSource& source, bool binary) : source_(source), binary_(binary) {
    if (binary && source.options.withPower)
      throw InputError("--with-power needs --format cli: the binary form has no records for power and speed");
  }

  [[nodiscard]] double estimateBytes(const LayerSummary& layer) const override {
    return static_cast<double>(layer.pointCount) * (binary_ ? 8 : 17);
  }

  void writeStart(const Exported& exported, Writer& out) const override {
    out.print("$$HEADERSTART\n$${}\n$$UNITS/1.0\n$$VERSION/200\n", binary_ ? "BINARY" : "ASCII");
    for (std::size_t row = 0; row < source_.header.parts.size(); ++row)
      out.print("$$LABEL/{},\"{}\"\n", row + 1, labelOf(source_.header.parts[row].name));
    Bounds box;
    for (const LayerSummary& layer : exported.layers) box.add(layer.extent);
    if (!box.empty()) {
      out.print("$$DIMENSION/{:.4f},{:.4f},{:.4f},{:.4f},{:.4f},{:.4f}\n", box.low.x, box.low.y,
                exported.layers.front().header.z, box.high.x, box.high.y, exported.layers.back().header.z);
    }
    out.print("$$LAYERS/{}\n{}\n$$HEADEREND{}", exported.layers.size(), common_layer::kFinishedMark,
              binary_ ? "" : "\n$$GEOMETRYSTART\n");
  }

  void writePiece(const LayerPlan& layer, std::size_t /*piece*/, Carry /*before*/, Writer& out) const override {
    if (binary_) {
      out.putValue(std::uint16_t{127});
      out.putValue(static_cast<float>(layer.header.z));
    } else {
      out.print("$$LAYER/{:.6f}\n", layer.header.z);
    }
    std::optional<std::uint32_t> style;
    for (const Block& block : blocksInTime(source_.options, layer)) {
      if (source_.options.withPower && std::exchange(style, block.style) != block.style) {
        const Beam& beam = source_.header.styles[block.style].beam;
        out.print("$$POWER/{:.4f}\n$$SPEED/{:.4f}\n", beam.power, beam.scanSpeed);
        if (hasIds()) out.print("$$BSID/{}\n", beam.id);
      }
      writeBlock(block, layer.pointsOf(block), out);
    }
  }

  void writeEnd(Writer& out) const override {
    if (!binary_) out.put("$$GEOMETRYEND\n");
  }

  [[nodiscard]] std::vector<std::string> warnings(const Exported& /*exported*/) const override {
    return warnOfLostLasers(source_);
  }

 private:
  [[nodiscard]] bool hasIds() const {
    return std::ranges::any_of(source_.header.styles, [](const Style& style) { return style.beam.id != 0; });
  }

  void writeBlock(const Block& block, std::span<const PlatePoint> points, Writer& out) const {
    const bool pairs = isPairs(block.kind);
    std::vector<std::int32_t> fields{static_cast<std::int32_t>(block.part + 1)};
    if (!pairs) fields.push_back(directionFlag(block, points));
    fields.push_back(static_cast<std::int32_t>(pairs ? block.count / 2 : block.count));
    if (binary_) {
      out.putValue(static_cast<std::uint16_t>(pairs ? 132 : 130));
      out.put(bytesOf<std::int32_t>(fields));
      return out.put(bytesOf(points));
    }
    out.print("$${}/{}", pairs ? "HATCHES" : "POLYLINE", fmt::join(fields, ","));
    for (const PlatePoint point : points) {
      char* end = Writer::putDecimal(Writer::putText(out.room(64), ","), point.x);
      out.advanceTo(Writer::putDecimal(Writer::putText(end, ","), point.y));
    }
    out.put("\n");
  }

  const ExportSource& source_;
  bool binary_;
};

}  // namespace

std::unique_ptr<Exporter> makeCommonLayerExporter(const ExportSource& source, bool binary) {
  return std::make_unique<CommonLayerExporter>(source, binary);
}

}  // namespace burin
