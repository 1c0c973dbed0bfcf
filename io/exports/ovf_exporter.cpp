// The Open Vector Format. A piece is a layer's blocks and then its plane, each message after its length; joining
// the pieces adds the tables of offsets.
#include <protozero/pbf_writer.hpp>

#include "host/motion/motion.hpp"
#include "io/exports/exporter.hpp"
#include "io/files/input_file.hpp"
#include "io/slices/ovf_fields.hpp"

namespace burin {
namespace {

using protozero::pbf_writer;

template <class Fill>
std::string message(const Fill& fill) {
  std::string bytes;
  pbf_writer writer(bytes);
  fill(writer);
  return bytes;
}

std::string withLength(const std::string& bytes) {
  std::string framed;
  protozero::add_varint_to_buffer(&framed, bytes.size());
  return framed + bytes;
}

std::string tableOf(std::uint64_t owner, const std::vector<std::uint64_t>& entries) {
  return withLength(message([&](pbf_writer& table) {
    table.add_uint64(ovf::kTableOwner, owner);
    table.add_packed_uint64(ovf::kTableEntries, entries.begin(), entries.end());
  }));
}

std::string mapEntry(std::size_t key, const std::string& value) {
  return message([&](pbf_writer& entry) {
    entry.add_uint64(ovf::kMapKey, key);
    entry.add_message(ovf::kMapValue, value);
  });
}

/// Where each message of a piece starts.
std::vector<std::uint64_t> messageOffsets(const fs::path& piece) {
  const InputFile file(piece);
  std::vector<std::uint64_t> offsets;
  for (ByteCursor cursor(file, 0, file.size()); cursor.left() > 0;) {
    offsets.push_back(cursor.offset());
    const std::string_view start = cursor.peek(protozero::max_varint_length);
    const char* end = start.data();
    const std::uint64_t length = protozero::decode_varint(&end, start.data() + start.size());
    cursor.skip(static_cast<std::uint64_t>(end - start.data()) + length, "a message");
  }
  return offsets;
}

class OvfExporter final : public OneFileExporter {
 public:
  explicit OvfExporter(const ExportSource& source) : source_(source), motion_(source.header.job.machine) {}

  [[nodiscard]] double estimateBytes(const LayerSummary& layer) const override {
    return static_cast<double>(8 * layer.pointCount + 40 * layer.blockCount);
  }

  void writePiece(const LayerPlan& layer, std::size_t /*piece*/, Carry /*before*/, Writer& out) const override {
    std::size_t count = 0;
    const Block* last = nullptr;
    for (const Block& block : blocksFor(source_.options, layer)) {
      if (const std::int64_t microseconds = waitBefore(layer, last, block); microseconds > 0) {
        out.put(withLength(message([&](pbf_writer& pause) {
          pause.add_message(ovf::kPause,
                            message([&](pbf_writer& time) { time.add_int64(ovf::kPauseTime, microseconds); }));
          pause.add_int32(ovf::kLaserIndex, block.laser - 1);
        })));
        ++count;
      }
      out.put(withLength(blockMessage(layer, block)));
      ++count;
      last = &block;
    }
    out.put(withLength(message([&](pbf_writer& plane) {
      plane.add_float(ovf::kPlaneZ, static_cast<float>(layer.header.z));
      plane.add_uint64(ovf::kPlaneBlockCount, count);
      plane.add_int64(ovf::kPlaneNumber, layer.header.number - source_.options.layers.first);
    })));
  }

  void join(const Exported& /*exported*/, std::span<const fs::path> pieces, Writer& out) const override {
    // The file starts with the offset of its last table, so every layer is laid out once before any is written.
    std::vector<std::uint64_t> starts;
    std::uint64_t end = ovf::kMagic.size() + sizeof end;
    for (const fs::path& piece : pieces) {
      starts.push_back(end);
      end += sizeof end + fs::file_size(piece) + layerTable(piece, end).size();
    }
    const std::string job = withLength(jobMessage(pieces.size()));
    out.put(ovf::kMagic);
    out.putValue(end + job.size());
    for (std::size_t i = 0; i < pieces.size(); ++i) {
      out.putValue(starts[i] + sizeof end + fs::file_size(pieces[i]));
      out.putFile(pieces[i]);
      out.put(layerTable(pieces[i], starts[i]));
    }
    out.put(job);
    out.put(tableOf(end, starts));
  }

 private:
  static std::string layerTable(const fs::path& piece, std::uint64_t start) {
    std::vector<std::uint64_t> offsets = messageOffsets(piece);
    for (std::uint64_t& offset : offsets) offset += start + sizeof start;
    const std::uint64_t plane = offsets.back();
    offsets.pop_back();
    return tableOf(plane, offsets);
  }

  [[nodiscard]] const Beam& beamOf(const Block& block) const { return source_.header.styles[block.style].beam; }

  [[nodiscard]] std::int64_t waitBefore(const LayerPlan& layer, const Block* last, const Block& block) const {
    if (last == nullptr || last->laser != block.laser)
      return std::llround((block.start - motion_.transitTime(0)) * 1e6);
    const Vec jump =
        motion_.entryOf(layer.pointsOf(block), beamOf(block)) - motion_.exitOf(layer.pointsOf(*last), beamOf(*last));
    return std::llround((block.start - last->end() - motion_.transitTime(lengthOf(jump))) * 1e6);
  }

  /// Styles are keyed by their IDs if those tell them apart, and otherwise by their rows.
  [[nodiscard]] std::size_t keyOf(std::size_t row) const {
    const std::vector<Style>& styles = source_.header.styles;
    const int id = styles[row].beam.id;
    if (id != 0 && std::ranges::count(styles, id, [](const Style& style) { return style.beam.id; }) == 1)
      return static_cast<std::size_t>(id);
    return static_cast<std::size_t>(
               std::ranges::max(styles, {}, [](const Style& style) { return style.beam.id; }).beam.id) +
           1 + row;
  }

  [[nodiscard]] std::string blockMessage(const LayerPlan& layer, const Block& block) const {
    const std::string_view coordinates = bytesOf(layer.pointsOf(block));
    return message([&](pbf_writer& out) {
      pbf_writer(out, isPairs(block.kind) ? ovf::kHatches : ovf::kPolyline)
          .add_bytes(ovf::kCoordinates, coordinates.data(), coordinates.size());
      out.add_uint64(ovf::kStyleKey, keyOf(block.style));
      out.add_int32(ovf::kLaserIndex, block.laser - 1);
      pbf_writer(out, ovf::kMetadata).add_uint32(ovf::kPartKey, block.part + 1);
      pbf_writer process(out, ovf::kProcess);
      process.add_enum(ovf::kArea, block.kind == BlockKind::kContour || block.stage != Stage::kFill ? 1 : 0);
      process.add_enum(ovf::kSkin,
                       (block.region == Region::kDownskin ? 1 : 0) + (block.region == Region::kUpskin ? 2 : 0));
      process.add_enum(ovf::kStructure, block.region == Region::kSupport ? 1 : 0);
    });
  }

  [[nodiscard]] std::string styleMessage(const Beam& beam) const {
    const Machine& machine = source_.header.job.machine;
    return message([&](pbf_writer& style) {
      for (const auto& [field, value] : {std::pair{ovf::kPower, beam.power},
                                         {ovf::kSpeed, beam.scanSpeed},
                                         {ovf::kJumpSpeed, machine.jumpSpeed},
                                         {ovf::kJumpDelay, machine.jumpDelayUs},
                                         {ovf::kLaserOffDelay, machine.laserOffDelayUs},
                                         {ovf::kLaserOnDelay, machine.laserOnDelayUs},
                                         {ovf::kMarkDelay, machine.markDelayUs},
                                         {ovf::kPolygonDelay, machine.polygonDelayUs}}) {
        style.add_float(field, static_cast<float>(value));
      }
      style.add_enum(ovf::kSkywriting, beam.pathMode == PathMode::kConstantBuildSpeed ? 3 : 0);
    });
  }

  [[nodiscard]] std::string jobMessage(std::size_t layerCount) const {
    const PlanHeader& header = source_.header;
    return message([&](pbf_writer& job) {
      pbf_writer(job, ovf::kJobMetadata).add_string(ovf::kJobName, "burin plan");
      for (std::size_t row = 0; row < header.styles.size(); ++row)
        job.add_message(ovf::kJobStyles, mapEntry(keyOf(row), styleMessage(header.styles[row].beam)));
      for (std::size_t row = 0; row < header.parts.size(); ++row) {
        job.add_message(ovf::kJobParts, mapEntry(row + 1, message([&](pbf_writer& part) {
                                                   part.add_string(ovf::kPartName, header.parts[row].name);
                                                 })));
      }
      const Direction gas = directionOf(header.job.machine.gasDirection);
      const std::array<double, 2> towards{gas.x, gas.y};
      pbf_writer(job, ovf::kJobParameters).add_packed_double(ovf::kGasDirection, towards.begin(), towards.end());
      job.add_uint64(ovf::kJobLayerCount, layerCount);
    });
  }

  const ExportSource& source_;
  Motion motion_;
};

}  // namespace

std::unique_ptr<Exporter> makeOvfExporter(const ExportSource& source) { return std::make_unique<OvfExporter>(source); }

}  // namespace burin
