// SLC, of 3D Systems. A stored z is the bottom of a slice, which holds until the next one.
#include "io/slices/reading.hpp"
#include "io/slices/source_warnings.hpp"

namespace burin {
namespace {

constexpr std::uint32_t kEndMark = 0xFFFFFFFF;
constexpr std::size_t kLongestHeader = 2048;

class SlcSource final : public SliceSource {
 public:
  SlcSource(InputFile file, const ReadOptions& options) : file_(std::move(file)) {
    info_.path = file_.name();
    info_.format = "SLC";
    info_.partNames = {stemOf(file_.name())};
    ByteCursor cursor(file_, 0, file_.size());
    SourceWarnings warnings(info_.warnings);
    readHeader(cursor, options, warnings);
    std::vector<std::pair<double, std::uint64_t>> slices;
    for (std::uint32_t loops = 0; loops != kEndMark;) {
      const double z = cursor.take<float>("a layer, or the end mark") * unit_;
      if (!withinReach(z) || (!slices.empty() && z < slices.back().first))
        cursor.fail(fmt::format("the height {:g} mm is out of order or out of reach", z));
      slices.emplace_back(z, cursor.offset());
      loops = cursor.take<std::uint32_t>("a count of loops");
      for (std::uint32_t loop = 0; loop < loops && loops != kEndMark; ++loop) {
        const std::uint64_t offset = cursor.offset();
        const LoopHead head = takeLoopHead(cursor);
        if (head.gaps > 0 && role_ != PathRole::kOpen)
          warnings.add(byteOf(offset), "the file marks gaps in this loop, which are closed with straight lines");
        cursor.skip(head.pointBytes, "a loop's points");
      }
    }
    if (cursor.peek(1).find_first_not_of(std::string_view("\0\r\n\x1a ", 5)) != std::string_view::npos)
      warnings.add(byteOf(cursor.offset()), "what follows the end mark is ignored");
    double step = options.layerThickness;
    for (std::size_t i = 0; i + 1 < slices.size(); ++i) {
      const double bottom = slices[i].first;
      // Some writers repeat the last slice's z as the top.
      const double rise = slices[i + 1].first - bottom;
      const double stated = thicknessAt(bottom);
      if (rise > 0 || i + 2 < slices.size()) {
        step = rise;
      } else if (stated > 0) {
        step = stated;
      }
      const int repeats = stated > 0 ? static_cast<int>(std::clamp(std::round(step / stated), 1.0, 2e6)) : 1;
      for (int repeat = 1; repeat <= repeats; ++repeat) {
        addHeight(info_, bottom + step * repeat / repeats,
                  [&](const std::string& cause) { file_.failAtByte(slices[i].second, cause); });
        offsets_.push_back(slices[i].second);
      }
      if (i == 0 && step > 0) info_.thickness = std::max(std::round(step / repeats * 1e6) / 1e6, 1e-6);
    }
  }

  void read(std::uint32_t index, SliceLayer& layer) const override {
    ByteCursor cursor(file_, offsets_[index], file_.size());
    for (auto loops = cursor.take<std::uint32_t>("a count of loops"); loops > 0; --loops) {
      const std::uint64_t offset = cursor.offset();
      SlicePart& part = layer.part(0);
      appendPoints<float>(cursor.take(takeLoopHead(cursor).pointBytes, "a loop's points"), unit_, part.paths,
                          [&](const std::string& cause) { file_.failAtByte(offset, cause); });
      part.endPath({role_});
    }
  }

 private:
  struct LoopHead {
    std::uint64_t pointBytes;
    std::uint32_t gaps;
  };

  static LoopHead takeLoopHead(ByteCursor& cursor) {
    const std::uint64_t points = cursor.take<std::uint32_t>("a count of points");
    return {8 * points, cursor.take<std::uint32_t>("a count of gaps")};
  }

  /// The header from a key's value on.
  static std::string_view valueOf(std::string_view header, std::string_view key) {
    const std::string_view rest = header.substr(std::min(header.find(key), header.size()));
    return trimmed(rest.substr(std::min(rest.find_first_of(" \t"), rest.size())));
  }

  [[nodiscard]] Refuse byteOf(std::uint64_t offset) const {
    return [this, offset](const std::string& cause) { file_.failAtByte(offset, cause); };
  }

  void readHeader(ByteCursor& cursor, const ReadOptions& options, SourceWarnings& warnings) {
    const std::size_t end = cursor.peek(kLongestHeader + 3).substr(0, kLongestHeader + 3).find("\r\n\x1a");
    if (end == std::string_view::npos) cursor.fail("the SLC header does not end with the bytes 0D 0A 1A");
    const std::string header = lowered(cursor.take(end + 3, "the header"));
    const std::string_view type = valueOf(header, "-type");
    // A web is a support of lines, which enclose nothing.
    if (type.starts_with("web")) role_ = PathRole::kOpen;
    if ((type.starts_with("web") || type.starts_with("support")) && !options.scanning.support)
      warnings.add(byteOf(0),
                   "its -TYPE is that of a support, but it is scanned as a part unless the part has support: true");
    const std::string_view unit = valueOf(header, "-unit");
    if (!options.unit && !unit.starts_with("mm") && !unit.starts_with("inch")) {
      file_.failAtByte(0, "the header has no -UNIT of MM or INCH; set the part's unit");
    }
    unit_ = options.unit.value_or(unit.starts_with("inch") ? 25.4 : 1);
    cursor.skip(256, "the reserved section");
    for (auto entries = cursor.take<std::uint8_t>("the sampling table"); entries > 0; --entries) {
      const auto entry = cursor.take<std::array<float, 4>>("the sampling table");
      if (entry[2] != 0) {
        warnings.add("compensation", byteOf(cursor.offset() - sizeof entry),
                     fmt::format("the line width compensation of {:g} mm is ignored; the job's contours decide",
                                 entry[2] * unit_));
      }
      thicknesses_.push_back({entry[0] * unit_, entry[1] * unit_});
    }
  }

  [[nodiscard]] double thicknessAt(double z) const {
    double thickness = thicknesses_.empty() ? 0 : thicknesses_[0][1];
    for (const auto& [from, stated] : thicknesses_) {
      if (from <= z + 1e-4) thickness = stated;
    }
    return thickness;
  }

  InputFile file_;
  double unit_ = 1;
  PathRole role_ = PathRole::kAsWound;
  std::vector<Pair> thicknesses_;
  std::vector<std::uint64_t> offsets_;
};

}  // namespace

std::shared_ptr<const SliceSource> readSlc(InputFile file, const ReadOptions& options) {
  return std::make_shared<SlcSource>(std::move(file), options);
}

}  // namespace burin
