// SCAN XML, in the 2016 and the 2020 dialect.
#include <map>
#include <set>

#include "host/motion/motion.hpp"
#include "io/exports/exporter.hpp"
#include "io/files/text.hpp"

namespace burin {
namespace {

/// The text of a segment up to its X, padded so that it is always copied in one fixed-size move.
class SegmentStart {
 public:
  static constexpr std::size_t kRoom = 160;

  explicit SegmentStart(const std::string& text) : size_(text.size()) { text.copy(bytes_.data(), kRoom); }

  char* put(char* out) const {
    std::memcpy(out, bytes_.data(), 64);
    if (size_ > 64) std::memcpy(out + 64, &bytes_[64], kRoom - 64);
    return out + size_;
  }

 private:
  std::array<char, kRoom> bytes_{};
  std::size_t size_;
};

char* putPoint(char* out, PlatePoint point) {
  out = Writer::putText(Writer::putDecimal(out, point.x), "</X><Y>");
  return Writer::putDecimal(out, point.y);
}

/// For each part, whether several lasers share it in this layer.
std::vector<bool> findShared(const LayerPlan& layer, std::size_t partCount) {
  std::vector<std::uint8_t> firstLaser(partCount);
  std::vector<bool> shared(partCount);
  for (const Block& block : layer.blocks) {
    if (firstLaser[block.part] == 0) firstLaser[block.part] = block.laser;
    if (firstLaser[block.part] != block.laser) shared[block.part] = true;
  }
  return shared;
}

class ScanExporter final : public Exporter {
 public:
  ScanExporter(const ExportSource& source, ScanDialect dialect)
      : source_(source),
        machine_(source.header.job.machine),
        is2016_(dialect == ScanDialect::k2016),
        motion_(machine_) {
    for (const PartRow& part : source.header.parts)
      tags_.push_back(part.name.empty() ? "part" : escapedForXml(part.name));
  }

  [[nodiscard]] bool makesFolder() const override { return true; }
  [[nodiscard]] std::vector<std::string> piecesOf(int layer) const override {
    return {fmt::format("scan_{:06}.xml", layer)};
  }
  [[nodiscard]] double estimateBytes(const LayerSummary& layer) const override {
    return static_cast<double>(layer.pointCount) * (is2016_ ? 142 : 84) + 1000;
  }

  /// 1 once the order of some part's stages has been lost.
  [[nodiscard]] Carry carryPast(const LayerPlan& layer, Carry before) const override {
    if (!is2016_ || before != 0 || machine_.lasers.size() == 1) return before;
    const std::vector<bool> shared = findShared(layer, tags_.size());
    const auto mustWait = [&](const Block& block) { return shared[block.part] && block.stage != Stage::kFill; };
    return std::ranges::any_of(blocksFor(source_.options, layer), mustWait) ? 1 : 0;
  }

  void writePiece(const LayerPlan& layer, std::size_t /*piece*/, Carry /*before*/, Writer& out) const override {
    out.put("<?xml version=\"1.0\"?>\n");
    if (is2016_) {
      write2016(layer, out);
    } else {
      write2020(layer, out);
    }
  }

  [[nodiscard]] std::vector<std::string> warnings(const Exported& exported) const override {
    PlanTotals totals;
    for (const LayerSummary& layer : exported.layers) totals.tally.add(layer.tally);
    const auto anyBeam = [&](const auto& test) {
      return std::ranges::any_of(source_.header.styles, test, &Style::beam);
    };
    const bool plume = machine_.lasers.size() > 1 && (machine_.plumeLength > 0 || machine_.minSpotDistance > 0);
    std::vector<std::string> messages;
    if (plume || totals.tally[Count::kAdjacentWait] > 0) {
      messages.emplace_back(
          "SCAN XML cannot express this schedule: it has no waits, so the plume, spot distance and time between "
          "neighbours are not assured; XY2-100 keeps them");
    }
    if (exported.carry != 0)
      messages.emplace_back(
          "scan-2016 cannot express this schedule: one laser cannot wait for another, so contours and hatch may change "
          "order across lasers");
    if (is2016_ && anyBeam([](const Beam& beam) { return beam.pathMode == PathMode::kConstantBuildSpeed; })) {
      messages.emplace_back("scan-2016 has no skywriting flag; the marks are written without run-ins");
    }
    if (machine_.acceleration &&
        anyBeam([](const Beam& beam) { return beam.powerMode == PowerMode::kConstantPowerDensity; })) {
      messages.emplace_back("SCAN XML has no power mode; constant_power_density is left to the machine");
    }
    return messages;
  }

 private:
  /// Velocity profile 0 is the jump's, and each style's is its row + 1.
  void writeProfiles(Writer& out) const {
    out.put("<VelocityProfileList>\n");
    for (std::size_t id = 0; id <= source_.header.styles.size(); ++id) {
      const double speed = id == 0 ? machine_.jumpSpeed : source_.header.styles[id - 1].beam.scanSpeed;
      out.print("<VelocityProfile><ID>{}</ID><Velocity>{}</Velocity><Mode>Delay</Mode>", id, plainDecimal(speed));
      if (is2016_) {
        out.print("<tV1>{0}</tV1><tV2>{0}</tV2><tL1>{1}</tL1><tL2>{2}</tL2>",
                  plainDecimal(machine_.acceleration ? 1e6 * speed / *machine_.acceleration : 0),
                  plainDecimal(machine_.laserOnDelayUs), plainDecimal(machine_.laserOffDelayUs));
      } else {
        out.print(
            "<LaserOnDelay>{}</LaserOnDelay><LaserOffDelay>{}</LaserOffDelay><JumpDelay>{}</JumpDelay><MarkDelay>{}</"
            "MarkDelay><PolygonDelay>{}</PolygonDelay>",
            plainDecimal(machine_.laserOnDelayUs), plainDecimal(machine_.laserOffDelayUs),
            plainDecimal(machine_.jumpDelayUs), plainDecimal(machine_.markDelayUs),
            plainDecimal(machine_.polygonDelayUs));
      }
      out.put("</VelocityProfile>\n");
    }
    out.put("</VelocityProfileList>\n");
  }

  /// In the 2020 dialect a segment style names its laser. 0 is the jump.
  [[nodiscard]] std::size_t styleIdOf(const Block& block) const {
    return block.style * machine_.lasers.size() + block.laser;
  }

  [[nodiscard]] SegmentStart markStart(const Block& block) const {
    const Beam& beam = source_.header.styles[block.style].beam;
    const std::string id = is2016_ || beam.id != 0 ? fmt::format("<SegmentID>{}</SegmentID>", beam.id) : "";
    return SegmentStart(
        is2016_ ? fmt::format("<Segment>{}<Power>{}</Power><idxVelocityProfile>{}</idxVelocityProfile><End><X>", id,
                              plainDecimal(beam.power), block.style + 1)
                : fmt::format("<Segment>{}<SegStyle>{}</SegStyle><End><X>", id, styleIdOf(block)));
  }

  void writePaths(const LayerPlan& layer, std::span<const Block> blocks, Writer& out) const {
    const SegmentStart jump(
        is2016_ ? "<Segment><SegmentID>0</SegmentID><Power>0</Power><idxVelocityProfile>0</idxVelocityProfile><End><X>"
                : "<Segment><SegStyle>0</SegStyle><End><X>");
    std::map<std::size_t, SegmentStart> marks;
    for (const Block& block : blocks) {
      if (!marks.contains(styleIdOf(block))) marks.emplace(styleIdOf(block), markStart(block));
      const SegmentStart& mark = marks.at(styleIdOf(block));
      const bool isContour = block.kind == BlockKind::kContour || block.stage != Stage::kFill;
      out.put(isContour ? "<Path><Type>contour</Type><Tag>" : "<Path><Type>hatch</Type><Tag>");
      out.put(tags_[block.part]);
      out.put("</Tag><NumSegments>");
      out.put(fmt::format_int(block.count - 1).c_str());
      out.put("</NumSegments>");
      if (!is2016_) {
        const bool skywrites = source_.header.styles[block.style].beam.pathMode == PathMode::kConstantBuildSpeed;
        out.put(skywrites ? "<SkyWritingMode>3</SkyWritingMode>" : "<SkyWritingMode>0</SkyWritingMode>");
      }
      const std::span<const PlatePoint> points = layer.pointsOf(block);
      out.advanceTo(
          Writer::putText(putPoint(Writer::putText(out.room(128), "<Start><X>"), points[0]), "</Y></Start>\n"));
      const std::array<const SegmentStart*, 2> starts{isPairs(block.kind) ? &jump : &mark, &mark};
      for (std::size_t i = 1; i < points.size(); ++i) {
        char* end = putPoint(starts[i % 2]->put(out.room(2 * SegmentStart::kRoom)), points[i]);
        out.advanceTo(Writer::putText(end, "</Y></End></Segment>\n"));
      }
      out.put("</Path>\n");
    }
  }

  void write2016(const LayerPlan& layer, Writer& out) const {
    out.put("<Build>\n");
    if (source_.options.withThickness) out.print("<Thickness>{}</Thickness>\n", plainDecimal(layer.header.thickness));
    writeProfiles(out);
    const std::span<const Block> blocks = blocksFor(source_.options, layer);
    for (std::size_t first = 0; first < blocks.size();) {
      const std::span<const Block> own = layer.blocksOf(blocks[first].laser);
      out.print("<Trajectory><TravelerID>{}</TravelerID><SyncDelay>{}</SyncDelay>\n", own[0].laser,
                plainDecimal(std::round((own[0].start - motion_.transitTime(0)) * 1e7) / 10));
      writePaths(layer, own, out);
      out.put("</Trajectory>\n");
      first += own.size();
    }
    // The schema asks for at least one segment, so an empty layer gets a jump that goes nowhere.
    if (blocks.empty()) {
      const std::size_t laser = static_cast<std::size_t>(std::max(source_.options.laser, 1));
      const Vec rest = Bounds::of(machine_.lasers[laser - 1].field.value_or(Rectangle{})).centre();
      out.print(
          "<Trajectory><TravelerID>{0}</TravelerID><SyncDelay>0</SyncDelay>\n<Path><Type>hatch</Type><Tag>empty</"
          "Tag><NumSegments>1</NumSegments>"
          "<Start><X>{1}</X><Y>{2}</Y></Start>\n<Segment><SegmentID>0</SegmentID><Power>0</"
          "Power><idxVelocityProfile>0</idxVelocityProfile>"
          "<End><X>{1}</X><Y>{2}</Y></End></Segment>\n</Path>\n</Trajectory>\n",
          laser, plainDecimal(rest.x), plainDecimal(rest.y));
    }
    out.put("</Build>\n");
  }

  void writeSegmentStyles(std::span<const Block> blocks, Writer& out) const {
    out.put("<SegmentStyleList>\n<SegmentStyle><ID>0</ID><VelocityProfileID>0</VelocityProfileID></SegmentStyle>\n");
    std::set<std::size_t> written;
    for (const Block& block : blocks) {
      if (!written.insert(styleIdOf(block)).second) continue;
      const Beam& beam = source_.header.styles[block.style].beam;
      out.print(
          "<SegmentStyle><ID>{}</ID><VelocityProfileID>{}</VelocityProfileID><LaserMode>Independent</"
          "LaserMode><Traveler><ID>{}</ID>"
          "<SyncDelay>{}</SyncDelay><Power>{}</Power><SpotSize>{}</SpotSize></Traveler></SegmentStyle>\n",
          styleIdOf(block), block.style + 1, block.laser,
          10 * std::lround(machine_.lasers[block.laser - 1].syncDelayUs / 10), plainDecimal(beam.power),
          plainDecimal(beam.diameter * 1000));
    }
    out.put("</SegmentStyleList>\n");
  }

  /// All lasers finish a trajectory before the next starts, which keeps the stages of shared parts in order.
  void writeTrajectories(const LayerPlan& layer, Writer& out) const {
    const std::vector<bool> shared = findShared(layer, tags_.size());
    const std::vector<Block> blocks = blocksInTime(source_.options, layer);
    out.put("<TrajectoryList>\n");
    int number = 0;
    for (const Stage stage : {Stage::kPreContour, Stage::kFill, Stage::kPostContour}) {
      std::vector<Block> own;
      std::ranges::copy_if(blocks, std::back_inserter(own), [&](const Block& block) {
        return (shared[block.part] ? block.stage : Stage::kFill) == stage;
      });
      if (own.empty()) continue;
      out.print("<Trajectory><TrajectoryID>{}</TrajectoryID><PathProcessingMode>{}</PathProcessingMode>\n", ++number,
                machine_.lasers.size() > 1 ? "concurrent" : "sequential");
      writePaths(layer, own, out);
      out.put("</Trajectory>\n");
    }
    out.put("</TrajectoryList>\n");
  }

  void write2020(const LayerPlan& layer, Writer& out) const {
    out.print(
        "<Layer>\n<Header><AmericaMakesSchemaVersion>2020-03-23</AmericaMakesSchemaVersion><LayerNum>{}</"
        "LayerNum><LayerThickness>{}</LayerThickness>",
        layer.header.number, plainDecimal(layer.header.thickness));
    if (layer.header.z > 0) out.print("<AbsoluteHeight>{}</AbsoluteHeight>", plainDecimal(layer.header.z));
    out.put("</Header>\n");
    writeProfiles(out);
    writeSegmentStyles(blocksFor(source_.options, layer), out);
    if (!blocksFor(source_.options, layer).empty()) writeTrajectories(layer, out);
    out.put("</Layer>\n");
  }

  const ExportSource& source_;
  const Machine& machine_;
  bool is2016_;
  Motion motion_;
  std::vector<std::string> tags_;
};

}  // namespace

std::unique_ptr<Exporter> makeScanExporter(const ExportSource& source, ScanDialect dialect) {
  return std::make_unique<ScanExporter>(source, dialect);
}

}  // namespace burin
