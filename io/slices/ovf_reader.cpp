// The Open Vector Format, as finished paths.
#include <protozero/exception.hpp>
#include <protozero/varint.hpp>

#include "host/bounds.hpp"
#include "host/lasers/reach.hpp"
#include "io/slices/ovf_warnings.hpp"
#include "io/slices/reading.hpp"

namespace burin {
namespace {

/// How many blocks the repeats of one layer may add. Each costs far more memory than a point.
constexpr double kMostRepeatedBlocks = 1e6;

std::string nameOfOvfKind(std::uint32_t kind) {
  static const std::map<std::uint32_t, const char*> names{{3, "a point sequence"},
                                                          {4, "arcs"},
                                                          {5, "ellipses"},
                                                          {6, "a 3D line sequence"},
                                                          {7, "3D hatches"},
                                                          {8, "a 3D point sequence"},
                                                          {9, "3D arcs"},
                                                          {11, "a line sequence with a varying parameter"},
                                                          {12, "hatches with a varying parameter"}};
  return names.contains(kind) ? names.at(kind) : "unknown";
}

class OvfSource final : public SliceSource {
 public:
  OvfSource(InputFile file, const ReadOptions& options) : file_(std::move(file)) {
    info_.path = file_.name();
    info_.format = "Open Vector Format";
    const ovf::OffsetTable table = tableAt(pointerAt(ovf::kMagic.size()));
    const Extent shell = messageAt(table.owner);
    std::string storage;
    const std::string_view bytes = file_.read(shell.offset, shell.size, storage);
    Opening opening{decoded(ovf::decodeJob, bytes, shell.offset), options.scanning, SourceWarnings(info_.warnings)};
    const Refuse atJob = placeOf(table.owner);
    ovf::warnOfJob(opening.job, opening.scanning, opening.warnings, atJob);

    for (const std::uint64_t pointer : table.entries) {
      const std::uint64_t own = pointerAt(pointer);
      notePlane({messageAt(tableAt(own).owner), own}, opening);
    }
    for (const std::string_view plane : opening.job.planes) {
      const Extent extent{shell.offset + static_cast<std::uint64_t>(plane.data() - bytes.data()), plane.size()};
      if (table.entries.empty()) {
        notePlane({extent, std::nullopt}, opening);
      } else if (!decoded(ovf::decodePlane, plane, extent.offset).blocks.empty()) {
        opening.warnings.add(placeOf(extent.offset),
                             "the work planes inside the job are not read, as the file has a table of work planes too");
      }
    }
    if (opening.job.planeCount > std::ssize(planes_)) {
      opening.warnings.add(atJob, fmt::format("the job counts {} work planes, but the file has {}",
                                              opening.job.planeCount, planes_.size()));
    }
    for (const std::int32_t key : parts_.keys()) {
      const std::string& name = opening.job.partNames[key];
      info_.partNames.push_back(name.empty() ? stemOf(info_.path) : name);
    }
  }

  void read(std::uint32_t index, SliceLayer& layer) const override {
    const PlanePlace& place = planes_[index];
    std::string storage;
    const std::string_view bytes = file_.read(place.shell.offset, place.shell.size, storage);
    const ovf::WorkPlane plane = decoded(ovf::decodePlane, bytes, place.shell.offset);
    const std::size_t firstPath = layer.parts.empty() ? 0 : layer.part(0).tags.size();
    forEachBlock(place, plane, bytes, [&](const ovf::VectorBlock& block, std::uint64_t offset) {
      if (!block.hasPaths() || block.coordinates.bytes().empty()) return;
      const auto fail = [&](const std::string& cause) { file_.failAtByte(offset, cause); };
      SlicePart& part = layer.part(0);
      appendPlaced(block.coordinates.bytes(), plane, part.paths, fail);
      const PathRole line = block.isContour ? PathRole::kAsWound : PathRole::kOpen;
      part.endPath({block.kind == ovf::kHatches ? PathRole::kStrokes : line,
                    static_cast<std::uint16_t>(block.laserIndex + 1), styles_[block.styleKey], parts_[block.partKey]});
      repeatPaths(part, part.tags.size() - 1, block.repeats);
    });
    if (!layer.parts.empty()) repeatPaths(layer.part(0), firstPath, plane.repeats);
  }

 private:
  struct Extent {
    std::uint64_t offset, size;
  };
  struct PlanePlace {
    Extent shell;
    std::optional<std::uint64_t> table;  ///< none for a plane inside the job
    bool shellRepeatsTable = false;      ///< the blocks inside the plane are copies of those in its table
  };
  /// What only the constructor needs.
  struct Opening {
    ovf::JobShell job;
    const JobScanning& scanning;
    SourceWarnings warnings;
    double points = 0, repeatedBlocks = 0;  ///< of the planes at the present height
  };

  [[nodiscard]] Refuse placeOf(std::uint64_t offset) const {
    return [this, offset](const std::string& cause) { file_.failAtByte(offset, cause); };
  }

  [[nodiscard]] ByteCursor cursorAt(std::uint64_t offset) const {
    if (offset >= file_.size())
      file_.failAtByte(file_.size(), fmt::format("the file is cut off or damaged: it points to byte {}", offset));
    return {file_, offset, file_.size()};
  }

  [[nodiscard]] std::uint64_t pointerAt(std::uint64_t offset) const {
    return cursorAt(offset).take<std::uint64_t>("an offset");
  }

  template <class Decode>
  std::invoke_result_t<Decode, std::string_view> decoded(const Decode& decode, std::string_view bytes,
                                                         std::uint64_t offset) const {
    try {
      return decode(bytes);
    } catch (const protozero::exception& error) {
      file_.failAtByte(offset, fmt::format("the message is damaged: {}", error.what()));
    }
  }

  /// Moves the cursor past the length that comes before a message.
  std::uint64_t takeLength(ByteCursor& cursor) const {
    const auto decode = [&](std::string_view start) {
      const char* end = start.data();
      const std::uint64_t length = protozero::decode_varint(&end, start.data() + start.size());
      cursor.skip(static_cast<std::uint64_t>(end - start.data()), "a length");
      return length;
    };
    return decoded(decode, cursor.peek(protozero::max_varint_length), cursor.offset());
  }

  std::string_view takeMessage(ByteCursor& cursor) const { return cursor.take(takeLength(cursor), "a message"); }

  [[nodiscard]] Extent messageAt(std::uint64_t offset) const {
    ByteCursor cursor = cursorAt(offset);
    const std::uint64_t size = takeLength(cursor);
    cursor.skip(size, "a message");
    return {cursor.offset() - size, size};
  }

  /// Entries rise through the file, so a small table cannot stand for much work.
  [[nodiscard]] ovf::OffsetTable tableAt(std::uint64_t offset) const {
    ByteCursor cursor = cursorAt(offset);
    ovf::OffsetTable table = decoded(ovf::decodeTable, takeMessage(cursor), offset);
    if (std::ranges::adjacent_find(table.entries, std::greater_equal<>()) != table.entries.end())
      file_.failAtByte(offset, "the table's offsets do not rise");
    return table;
  }

  /// Calls `visit(bytes, offset)`. Blocks mostly follow each other, so one window on the file serves many.
  template <class Visit>
  void forEachListed(const PlanePlace& place, const Visit& visit) const {
    if (!place.table) return;
    std::optional<ByteCursor> cursor;
    for (const std::uint64_t offset : tableAt(*place.table).entries) {
      if (!cursor || cursor->offset() != offset) cursor.emplace(cursorAt(offset));
      visit(takeMessage(*cursor), offset);
    }
  }

  /// Calls `visit(block, offset)` for the blocks inside the plane, whose bytes are `shell`, and then for its table's.
  template <class Visit>
  void forEachBlock(const PlanePlace& place, const ovf::WorkPlane& plane, std::string_view shell,
                    const Visit& visit) const {
    const auto decodeAndVisit = [&](std::string_view bytes, std::uint64_t offset) {
      visit(decoded(ovf::decodeBlock, bytes, offset), offset);
    };
    if (!place.shellRepeatsTable) {
      for (const std::string_view bytes : plane.blocks)
        decodeAndVisit(bytes, place.shell.offset + static_cast<std::uint64_t>(bytes.data() - shell.data()));
    }
    forEachListed(place, decodeAndVisit);
  }

  /// A plane may have blocks both inside it and in its table.
  void compareShellWithTable(PlanePlace& place, const ovf::WorkPlane& plane, SourceWarnings& warnings) const {
    std::size_t listed = 0;
    bool same = true;
    forEachListed(place, [&](std::string_view bytes, std::uint64_t /*offset*/) {
      same = same && (listed >= plane.blocks.size() || bytes == plane.blocks[listed]);
      ++listed;
    });
    if (listed == 0) return;
    place.shellRepeatsTable = same && listed >= plane.blocks.size() &&
                              plane.blockCount != static_cast<std::int64_t>(listed + plane.blocks.size());
    warnings.add(placeOf(place.shell.offset),
                 place.shellRepeatsTable
                     ? "the work plane holds copies of the blocks in its table; they are scanned once"
                     : "the work plane has blocks inside it and in its table; those inside are scanned first");
  }

  void notePlane(PlanePlace place, Opening& opening) {
    std::string storage;
    const std::string_view bytes = file_.read(place.shell.offset, place.shell.size, storage);
    const ovf::WorkPlane plane = decoded(ovf::decodePlane, bytes, place.shell.offset);
    const Refuse fail = placeOf(place.shell.offset);
    if (!info_.heights.empty() && plane.z > info_.heights.back() + 1e-4) opening.points = opening.repeatedBlocks = 0;
    if (!info_.heights.empty() && std::abs(plane.z - info_.heights.back()) <= 1e-4)
      opening.warnings.add(
          "same height", fail,
          fmt::format("this work plane and the one before it are both at z = {:g} mm, and are scanned as one layer",
                      plane.z));
    addHeight(info_, plane.z, fail);
    if (!plane.blocks.empty()) compareShellWithTable(place, plane, opening.warnings);
    planes_.push_back(place);

    std::int64_t count = 0;
    bool marks = false;
    std::set<std::int32_t> startedLasers;
    forEachBlock(place, plane, bytes, [&](const ovf::VectorBlock& block, std::uint64_t offset) {
      ++count;
      if (startedLasers.insert(block.laserIndex).second && isSyncDelay(block, opening.scanning)) return;
      noteBlock(block, offset, opening);
      if (!block.hasPaths() || block.coordinates.bytes().empty()) return;
      marks = true;
      const double times = (static_cast<double>(block.repeats) + 1) * (plane.repeats + 1.0);
      opening.points += times * static_cast<double>(block.coordinates.bytes().size()) / 8;
      opening.repeatedBlocks += times - 1;
      if (opening.repeatedBlocks > kMostRepeatedBlocks ||
          (opening.repeatedBlocks > 0 && opening.points > limits::kPointsPerLayer)) {
        file_.failAtByte(offset, fmt::format("the repeats of blocks and work planes give the layer more than {:.0f} "
                                             "further blocks or more than {} points, which are the limits",
                                             kMostRepeatedBlocks, limits::kPointsPerLayer));
      }
    });
    if (plane.blockCount > count) {
      opening.warnings.add("block count", fail,
                           fmt::format("the work plane counts {} blocks, but has {}", plane.blockCount, count));
    }
    if (!marks) return;
    if (!std::isfinite(plane.x + plane.y + plane.zTurn)) fail("the work plane's place or turn is not a finite number");
    if (!(std::abs(std::remainder(plane.xTurn, 360)) < 1e-5 && std::abs(std::remainder(plane.yTurn, 360)) < 1e-5)) {
      fail(fmt::format("the work plane is tilted by {:g} degrees about x and {:g} about y, but layers must be level",
                       plane.xTurn, plane.yTurn));
    }
    ovf::warnOfPlane(plane, opening.warnings, fail);
  }

  /// Of a laser's first block: a pause that the job's machine makes anyway.
  static bool isSyncDelay(const ovf::VectorBlock& block, const JobScanning& job) {
    const auto laser = static_cast<std::size_t>(block.laserIndex);
    return block.kind == ovf::kPause && block.repeats == 0 && laser < job.syncDelaysUs.size() &&
           std::abs(static_cast<double>(block.pauseUs) - job.syncDelaysUs[laser]) < 1;
  }

  void noteBlock(const ovf::VectorBlock& block, std::uint64_t offset, Opening& opening) {
    const Refuse fail = placeOf(offset);
    if (!block.hasPaths() && block.kind != 0 && block.kind != ovf::kPause && block.kind != ovf::kSynchronisation) {
      fail(fmt::format("the block is of kind {} ({}), and burin reads only plane polylines and hatches", block.kind,
                       nameOfOvfKind(block.kind)));
    }
    ovf::warnOfBlock(block, opening.warnings, fail);
    if (!block.hasPaths()) return;
    if (block.coordinates.ragged() || block.coordinates.bytes().size() % (block.kind == ovf::kHatches ? 16 : 8) != 0)
      fail("a block's coordinates do not make whole points and strokes");
    if (block.laserIndex < 0 || block.laserIndex >= static_cast<std::int64_t>(kMaxLasers))
      fail(fmt::format("the laser index {} is not below {}", block.laserIndex, kMaxLasers));
    info_.lasers = std::max(info_.lasers, static_cast<std::uint16_t>(block.laserIndex + 1));
    parts_.add(block.partKey, "parts", fail);
    if (styles_.add(block.styleKey, "beam settings", fail) == info_.styles.size())
      info_.styles.push_back(styleOf(block.styleKey, opening, fail));
  }

  static SourceStyle styleOf(std::int32_t key, Opening& opening, const Refuse& fail) {
    const auto found = opening.job.styles.find(key);
    if (found == opening.job.styles.end()) {
      opening.warnings.addNamed(
          "undefined keys", std::to_string(key), fail,
          fmt::format("the file has no marking parameters of key {}, so its marks take the job's power and speed",
                      key));
      return {};
    }
    const auto& values = found->second.values;
    SourceStyle style{values[ovf::kPower], std::nullopt, std::nullopt};
    if (values[ovf::kSpeed] != 0) style.speed = values[ovf::kSpeed];
    checkStyle(style, fail);
    ovf::warnOfParameters(key, found->second, opening.scanning, opening.warnings, fail);
    return style;
  }

  template <class Fail>
  static void appendPlaced(std::string_view bytes, const ovf::WorkPlane& plane, Paths& paths, const Fail& fail) {
    if (plane.x == 0 && plane.y == 0 && plane.zTurn == 0) return appendPoints<float>(bytes, 1, paths, fail);
    const Direction turn = directionOf(plane.zTurn);
    std::vector<double> placed;
    for (std::size_t i = 0; i < bytes.size() / sizeof(float); i += 2) {
      const Vec point = turned({ByteCursor::valueAt<float>(bytes, i), ByteCursor::valueAt<float>(bytes, i + 1)}, turn);
      placed.insert(placed.end(), {point.x + plane.x, point.y + plane.y});
    }
    appendPoints<double>(bytesOf(std::span<const double>(placed)), 1, paths, fail);
  }

  /// Scans the paths from `first` on so many more times.
  static void repeatPaths(SlicePart& part, std::size_t first, std::uint64_t repeats) {
    const std::size_t end = part.tags.size();
    std::vector<GridPoint> points;
    for (std::uint64_t repeat = 0; repeat < repeats && first < end; ++repeat) {
      for (std::size_t index = first; index < end; ++index) {
        const Path path = part.paths[static_cast<std::uint32_t>(index)];
        points.assign(path.begin(), path.end());
        append(part.paths.points, points);
        part.endPath(part.tags[index]);
      }
    }
  }

  InputFile file_;
  std::vector<PlanePlace> planes_;
  Numbering<std::int32_t> parts_, styles_;
};

}  // namespace

std::shared_ptr<const SliceSource> readOvf(InputFile file, const ReadOptions& options) {
  return std::make_shared<OvfSource>(std::move(file), options);
}

}  // namespace burin
