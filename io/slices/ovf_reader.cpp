// The Open Vector Format, as finished paths.
#include <protozero/pbf_reader.hpp>

#include "host/lasers/reach.hpp"
#include "io/slices/ovf_fields.hpp"
#include "io/slices/reading.hpp"

namespace burin {
namespace {

using protozero::pbf_reader;
using protozero::pbf_wire_type;
using protozero::tag_and_type;

constexpr std::uint32_t bytesField(std::uint32_t tag) { return tag_and_type(tag, pbf_wire_type::length_delimited); }

/// The message at a field, or an empty one.
pbf_reader messageAt(pbf_reader message, std::uint32_t tag) {
  return message.next(tag, pbf_wire_type::length_delimited) ? message.get_message() : pbf_reader();
}
std::int64_t numberAt(pbf_reader message, std::uint32_t tag) {
  return message.next(tag, pbf_wire_type::varint) ? message.get_int64() : 0;
}
std::optional<double> floatAt(pbf_reader message, std::uint32_t tag) {
  return message.next(tag, pbf_wire_type::fixed32) ? std::optional<double>(message.get_float()) : std::nullopt;
}

class OvfSource final : public SliceSource {
 public:
  explicit OvfSource(InputFile file) : file_(std::move(file)) {
    info_.path = file_.name();
    info_.format = "Open Vector Format";
    const Table table = tableAt(pointerAt(ovf::kMagic.size()));
    withMessage(table.owner, [&](pbf_reader job) { readJob(job); });
    for (const std::uint64_t pointer : table.entries) {
      const auto fail = [&](const std::string& cause) { file_.failAtByte(pointer, cause); };
      const Table layer = tableAt(layers_.emplace_back(pointerAt(pointer)));
      withMessage(layer.owner,
                  [&](pbf_reader plane) { addHeight(info_, floatAt(plane, ovf::kPlaneZ).value_or(0), fail); });
      for (const std::uint64_t offset : layer.entries) {
        withMessage(offset, [&](pbf_reader block) { noteBlock(block, offset); });
      }
    }
    for (const std::int64_t key : parts_.keys())
      info_.partNames.push_back(names_[key].empty() ? stemOf(info_.path) : names_[key]);
    for (const std::int64_t key : styles_.keys()) info_.styles.push_back(beams_[key]);
  }

  void read(std::uint32_t index, SliceLayer& layer) const override {
    for (const std::uint64_t offset : tableAt(layers_[index]).entries) {
      withMessage(offset, [&](pbf_reader block) {
        if (!hasPaths(block)) return;
        const auto fail = [&](const std::string& cause) { file_.failAtByte(offset, cause); };
        const bool hatches = pbf_reader(block).next(ovf::kHatches);
        const protozero::data_view bytes =
            messageAt(messageAt(block, hatches ? ovf::kHatches : ovf::kPolyline), ovf::kCoordinates).data();
        if (bytes.size() % (hatches ? 16 : 8) != 0) fail("a block's coordinates do not make whole points and strokes");
        SlicePart& part = layer.part(0);
        appendPoints<float>({bytes.data(), bytes.size()}, 1, part.paths, fail);
        const bool isContour = numberAt(messageAt(block, ovf::kProcess), ovf::kArea) == 1;
        const PathRole line = isContour ? PathRole::kAsWound : PathRole::kOpen;
        part.endPath({hatches ? PathRole::kStrokes : line,
                      static_cast<std::uint16_t>(numberAt(block, ovf::kLaserIndex) + 1),
                      styles_[numberAt(block, ovf::kStyleKey)], parts_[partKeyOf(block)]});
      });
    }
  }

 private:
  struct Table {
    std::uint64_t owner = 0;
    std::vector<std::uint64_t> entries;
  };

  static bool hasPaths(pbf_reader block) { return pbf_reader(block).next(ovf::kPolyline) || block.next(ovf::kHatches); }
  static std::int64_t partKeyOf(pbf_reader block) { return numberAt(messageAt(block, ovf::kMetadata), ovf::kPartKey); }

  [[nodiscard]] ByteCursor cursorAt(std::uint64_t offset) const {
    if (offset >= file_.size())
      file_.failAtByte(file_.size(), fmt::format("the file is cut off or damaged: it points to byte {}", offset));
    return {file_, offset, file_.size()};
  }

  [[nodiscard]] std::uint64_t pointerAt(std::uint64_t offset) const {
    return cursorAt(offset).take<std::uint64_t>("an offset");
  }

  template <class Visit>
  void withMessage(std::uint64_t offset, const Visit& visit) const {
    ByteCursor cursor = cursorAt(offset);
    try {
      const std::string_view start = cursor.peek(protozero::max_varint_length);
      const char* end = start.data();
      const std::uint64_t length = protozero::decode_varint(&end, start.data() + start.size());
      cursor.skip(static_cast<std::uint64_t>(end - start.data()), "a length");
      const std::string_view bytes = cursor.take(length, "a message");
      visit(pbf_reader(bytes.data(), bytes.size()));
    } catch (const protozero::exception& error) {
      file_.failAtByte(offset, fmt::format("the message is damaged: {}", error.what()));
    }
  }

  /// Entries rise through the file, so a small table cannot stand for much work.
  [[nodiscard]] Table tableAt(std::uint64_t offset) const {
    Table table;
    withMessage(offset, [&](pbf_reader message) {
      table.owner = static_cast<std::uint64_t>(numberAt(message, ovf::kTableOwner));
      while (message.next(ovf::kTableEntries, pbf_wire_type::length_delimited)) {
        for (const std::uint64_t entry : message.get_packed_uint64()) table.entries.push_back(entry);
      }
    });
    if (std::ranges::adjacent_find(table.entries, std::greater_equal<>()) != table.entries.end())
      file_.failAtByte(offset, "the table's offsets do not rise");
    return table;
  }

  void readJob(pbf_reader job) {
    while (job.next()) {
      const std::uint32_t field = job.tag_and_type();
      if (field != bytesField(ovf::kJobStyles) && field != bytesField(ovf::kJobParts)) {
        job.skip();
        continue;
      }
      const pbf_reader entry = job.get_message();
      const pbf_reader value = messageAt(entry, ovf::kMapValue);
      const protozero::data_view name = messageAt(value, ovf::kPartName).data();
      if (field == bytesField(ovf::kJobParts))
        names_[numberAt(entry, ovf::kMapKey)] = toUtf8({name.data(), name.size()});
      if (field == bytesField(ovf::kJobStyles))
        beams_[numberAt(entry, ovf::kMapKey)] = {floatAt(value, ovf::kPower), floatAt(value, ovf::kSpeed),
                                                 std::nullopt};
    }
  }

  void noteBlock(pbf_reader block, std::uint64_t offset) {
    const auto fail = [&](const std::string& cause) { file_.failAtByte(offset, cause); };
    for (pbf_reader fields = block; fields.next(); fields.skip()) {
      if (fields.tag() > ovf::kHatches && fields.tag() < ovf::kStyleKey && fields.tag() != ovf::kPause) {
        fail(fmt::format("the block is of kind {}, and burin reads only plane polylines and hatches", fields.tag()));
      }
    }
    if (!hasPaths(block)) return;
    const std::int64_t laser = numberAt(block, ovf::kLaserIndex);
    if (laser < 0 || laser >= static_cast<std::int64_t>(kMaxLasers))
      fail(fmt::format("the laser index {} is not below {}", laser, kMaxLasers));
    info_.lasers = std::max(info_.lasers, static_cast<std::uint16_t>(laser + 1));
    parts_.add(partKeyOf(block), "parts", fail);
    styles_.add(numberAt(block, ovf::kStyleKey), "beam settings", fail);
    checkStyle(beams_[numberAt(block, ovf::kStyleKey)], fail);
  }

  InputFile file_;
  std::vector<std::uint64_t> layers_;
  std::map<std::int64_t, std::string> names_;
  std::map<std::int64_t, SourceStyle> beams_;
  Numbering<std::int64_t> parts_, styles_;
};

}  // namespace

std::shared_ptr<const SliceSource> readOvf(InputFile file) { return std::make_shared<OvfSource>(std::move(file)); }

}  // namespace burin
