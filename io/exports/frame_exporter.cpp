// Frames of 10 us: as XY2-100 words, as a VCD of the wires, or as CSV.
#include <nlohmann/json.hpp>

#include "host/error.hpp"
#include "host/lasers/reach.hpp"
#include "host/motion/frames.hpp"
#include "host/run_state.hpp"
#include "io/exports/exporter.hpp"
#include "io/job/job_json.hpp"
#include "kernels/workspace.hpp"

namespace burin {
namespace {

/// The wires of the XY2-100 link, and the laser's gate, as a value change dump.
class VcdWriter {
 public:
  VcdWriter(Writer& out, bool withZ) : out_(out), names_(withZ ? "sxyz" : "sxy") {
    out.put(
        "$timescale 1 ns $end\n$scope module xy2 $end\n$var wire 1 c CLK $end\n$var wire 1 s SYNC $end\n$var wire 1 x "
        "X $end\n$var wire 1 y Y $end\n");
    if (withZ) out.put("$var wire 1 z Z $end\n");
    out.put("$var wire 1 l LASER $end\n$upscope $end\n$enddefinitions $end\n#0\n0c\n0s\n0x\n0y\n");
    out.put(withZ ? "0z\n0l\n" : "0l\n");
  }

  void addFrame(std::uint32_t x, std::uint32_t y, std::uint32_t z, std::uint32_t laser) {
    const std::array<std::uint32_t, 4> words{0xFFFFE, x, y, z};
    char* end = out_.room(2048);
    for (int bit = 19; bit >= 0; --bit) {
      end = tick(end, '1');
      for (std::size_t wire = 0; wire < names_.size(); ++wire)
        end = change(end, wire, names_[wire], (words[wire] >> bit & 1) != 0);
      end = change(end, 4, 'l', isLit(laser, static_cast<std::uint32_t>(19 - bit) * kTicksPerFrame / 20));
      end = tick(end, '0');
    }
    out_.advanceTo(end);
  }

  /// Without one more edge and a last time, a decoder can lose the last frame.
  void finish() {
    out_.advanceTo(tick(out_.room(64), '1'));
    out_.print("#{}\n", time_ + 250);
  }

 private:
  static bool isLit(std::uint32_t laser, std::uint32_t tick) {
    const auto passed = [&](std::uint32_t edge) { return edge != 0 && edge <= tick ? edge : 0; };
    const std::uint32_t on = passed(laser >> 16 & 0xFF);
    const std::uint32_t off = passed(laser >> 24);
    return on == off ? (laser & 0xFFFF) != 0 : on > off;
  }

  char* tick(char* end, char level) {
    const fmt::format_int digits(time_ += 250);
    *end++ = '#';
    end = Writer::putText(end, {digits.data(), digits.size()});
    return Writer::putText(end, level == '1' ? "\n1c\n" : "\n0c\n");
  }

  char* change(char* end, std::size_t wire, char name, bool level) {
    if (std::exchange(levels_[wire], level) == level) return end;
    const std::array<char, 3> token{level ? '1' : '0', name, '\n'};
    return Writer::putText(end, {token.data(), token.size()});
  }

  Writer& out_;
  std::string_view names_;
  std::array<bool, 5> levels_{};
  std::uint64_t time_ = 0;
};

/// Calls `visit(number in the task, place on the plate)` for each frame, until that returns false.
template <class Visit>
void forEachFrame(const kernels::FrameTask& task, const Visit& visit) {
  for (const kernels::FrameStretch& stretch : task.stretches) {
    for (std::uint32_t step = 0; step < stretch.count; ++step) {
      if (!visit(stretch.firstFrame + step, kernels::placeOfFrame(stretch, static_cast<int>(step)))) return;
    }
  }
}

/// Of the first frame that has no code.
Vec firstPlaceOutside(const kernels::FrameTask& task) {
  const kernels::Optics optics = task.opticsWith(task.correction.data());
  const kernels::FrameAxes axes = kernels::FrameAxes::of(optics, task.bits);
  Vec last;
  forEachFrame(task, [&](std::size_t /*frame*/, Vec place) {
    last = place;
    const std::uint32_t codes = task.wanted == kernels::FrameWords::kFocus
                                    ? axes.z.codeOf(optics.focusShift(place))
                                    : axes.x.codeOf(optics.aim(place).x) | axes.y.codeOf(optics.aim(place).y);
    return codes >> task.bits == 0;
  });
  return last;
}

class FrameExporter final : public Exporter {
 public:
  FrameExporter(const ExportSource& source, FrameFormat format, int bits)
      : source_(source), machine_(source.header.job.machine), format_(format), bits_(bits) {
    if (source.options.zChannel && !machine_.focalDistance)
      throw InputError("--z needs the scanner's height: add --set machine.focal_distance=MM");
    for (std::size_t laser = 1; laser <= machine_.lasers.size(); ++laser) {
      if (source.options.laser != 0 && laser != static_cast<std::size_t>(source.options.laser)) continue;
      const std::optional<Rectangle> field =
          machine_.lasers[laser - 1].field ? machine_.lasers[laser - 1].field : source.options.field;
      if (machine_.lasers[laser - 1].field && source.options.field && field != source.options.field)
        ignoredField_ = true;
      if (!field && format != FrameFormat::kCsv) {
        throw InputError(
            "{}: the job gave laser {} no field, so the codes have no scale; add --field XMIN,YMIN,XMAX,YMAX",
            source.name, laser);
      }
      const Bounds bounds =
          field
              ? Bounds::of(*field)
              : Bounds::of({-2 * kMaxCoordinateMm, -2 * kMaxCoordinateMm, 2 * kMaxCoordinateMm, 2 * kMaxCoordinateMm});
      channels_.push_back({laser, bounds, false});
      if (source.options.zChannel && format == FrameFormat::kWords) channels_.push_back({laser, bounds, true});
    }
  }

  [[nodiscard]] bool makesFolder() const override { return true; }
  [[nodiscard]] bool makesFrames() const override { return true; }

  [[nodiscard]] std::vector<std::string> piecesOf(int layer) const override {
    std::vector<std::string> names;
    const char* extension = std::array{"xy2", "vcd", "csv"}[static_cast<std::size_t>(format_)];
    for (const Channel& channel : channels_)
      names.push_back(fmt::format("layer_{:06}_laser_{}.{}", layer, channel.laser, channel.isZ ? "z" : extension));
    return names;
  }

  [[nodiscard]] double estimateBytes(const LayerSummary& layer) const override {
    double perFrame = 0;
    for (const Channel& channel : channels_)
      perFrame += channel.isZ ? 4 : std::array{12, 600, 26}[static_cast<std::size_t>(format_)];
    return perFrame * static_cast<double>(frameCountOf(layer.header.scanTime));
  }

  void writePiece(const LayerPlan& layer, std::size_t piece, Carry /*before*/, Writer& out) const override {
    const Channel& channel = channels_[piece];
    checkField(layer, channel);
    const bool withZ = source_.options.zChannel && format_ != FrameFormat::kWords;
    const Workspace<kernels::FrameTask> task;
    task->bits = bits_;
    setOptics(machine_, channel.laser, channel.field, *task);
    std::optional<VcdWriter> vcd;
    if (format_ == FrameFormat::kVcd) vcd.emplace(out, withZ);
    std::vector<std::uint32_t> z;
    const auto write = [&] {
      stopIfRequested();
      if (withZ || channel.isZ) encode(layer, channel, kernels::FrameWords::kFocus, *task);
      if (withZ) z.assign(task->words.begin(), task->words.end());
      if (!channel.isZ) encode(layer, channel, kernels::FrameWords::kPlaceAndLaser, *task);
      const std::span<const std::uint32_t> words = task->words;
      if (vcd) {
        for (std::size_t i = 0; i < words.size() / 3; ++i)
          vcd->addFrame(words[3 * i], words[3 * i + 1], withZ ? z[i] : 0, words[3 * i + 2]);
      } else if (format_ == FrameFormat::kCsv) {
        writeRows(*task, out);
      } else {
        out.passOn(bytesOf(words));
      }
    };
    sampleFrames(
        source_.header, layer, channel.laser, channel.field.centre(), *task,
        [this] { return source_.backend->preferredFrames(); }, write);
    if (vcd) vcd->finish();
  }

  [[nodiscard]] std::string manifest(const Exported& exported) const override {
    Json lasers = Json::array();
    for (const Channel& channel : channels_) {
      if (channel.isZ) continue;
      lasers.push_back(
          {{"laser", channel.laser},
           {"field", {channel.field.low.x, channel.field.low.y, channel.field.high.x, channel.field.high.y}},
           {"corrected", !hasPlainOptics(machine_.lasers[channel.laser - 1])}});
    }
    Json styles = Json::array();
    for (const Style& style : source_.header.styles) {
      styles.push_back({{"name", style.name},
                        {"id", style.beam.id},
                        {"power", style.beam.power},
                        {"scan_speed", style.beam.scanSpeed}});
    }
    Json layers = Json::array();
    for (const LayerSummary& summary : exported.layers) {
      const LayerHeader& header = summary.header;
      const auto layer = static_cast<int>(header.number);
      layers.push_back(
          {{"layer", layer}, {"z", header.z}, {"frames", frameCountOf(header.scanTime)}, {"files", piecesOf(layer)}});
    }
    return dumpJson({{"format", source_.options.format},
                     {"bits", bits_},
                     {"frame_us", 10},
                     {"power_unit_w", 0.1},
                     {"ticks_per_frame", kTicksPerFrame},
                     {"focus_range", source_.options.zChannel ? Json(machine_.focusRange) : Json()},
                     {"lasers", lasers},
                     {"styles", styles},
                     {"layers", layers}},
                    1) +
           "\n";
  }

  [[nodiscard]] std::vector<std::string> warnings(const Exported& /*exported*/) const override {
    if (!ignoredField_) return {};
    return {"--field is only for lasers that the job gave none; the job's own fields were used"};
  }

 private:
  struct Channel {
    std::size_t laser;
    Bounds field;
    bool isZ;
  };

  void encode(const LayerPlan& layer, const Channel& channel, kernels::FrameWords wanted,
              kernels::FrameTask& task) const {
    task.wanted = wanted;
    source_.backend->encodeFrames(task);
    if (task.isInside) return;
    const Vec place = firstPlaceOutside(task);
    if (wanted == kernels::FrameWords::kFocus) {
      throw InputError("{}: layer {}: laser {} leaves machine.focus_range at ({:.3f}, {:.3f})", source_.name,
                       layer.header.number, channel.laser, place.x, place.y);
    }
    throw InputError("{}: layer {}: after its alignment and correction, laser {} leaves its field at ({:.3f}, {:.3f})",
                     source_.name, layer.header.number, channel.laser, place.x, place.y);
  }

  void checkField(const LayerPlan& layer, const Channel& channel) const {
    const Motion motion(machine_);
    for (const Block& block : layer.blocksOf(channel.laser)) {
      const Beam& beam = source_.header.styles[block.style].beam;
      if (channel.field.holds(boundsOf(layer.pointsOf(block)).grown(motion.runOut(beam)))) continue;
      const Bounds travel = travelOf(motion, block.kind, layer.pointsOf(block), beam);
      if (channel.field.grown(kFieldSlack).holds(travel)) continue;
      throw InputError(
          "{}: layer {}: part \"{}\" reaches from ({:.3f}, {:.3f}) to ({:.3f}, {:.3f}), outside the field of laser {}, "
          "({}, {}) to ({}, {})",
          source_.name, layer.header.number, source_.header.parts[block.part].name, travel.low.x, travel.low.y,
          travel.high.x, travel.high.y, channel.laser, channel.field.low.x, channel.field.low.y, channel.field.high.x,
          channel.field.high.y);
    }
  }

  /// X, Y, power and trigger, which is 1 while the laser is on.
  static void writeRows(const kernels::FrameTask& task, Writer& out) {
    const kernels::Optics optics = task.opticsWith(task.correction.data());
    forEachFrame(task, [&](std::size_t frame, Vec place) {
      const Vec aimed = optics.aim(place);
      const std::uint32_t tenths = task.words[3 * frame + 2] & 0xFFFF;
      char* end = Writer::putText(Writer::putDecimal(out.room(64), aimed.x), ",");
      end = Writer::putText(Writer::putDecimal(end, aimed.y), ",");
      out.advanceTo(Writer::putText(Writer::putDecimal(end, tenths / 10.0) - 3, tenths != 0 ? ",1\n" : ",0\n"));
      return true;
    });
  }

  const ExportSource& source_;
  const Machine& machine_;
  FrameFormat format_;
  int bits_;
  std::vector<Channel> channels_;
  bool ignoredField_ = false;
};

}  // namespace

std::unique_ptr<Exporter> makeFrameExporter(const ExportSource& source, FrameFormat format, int bits) {
  return std::make_unique<FrameExporter>(source, format, bits);
}

}  // namespace burin
