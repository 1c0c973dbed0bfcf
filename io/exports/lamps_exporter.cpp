// LAMPS code: linear moves that carry the laser's power and the rates of two powders.
#include "host/motion/feeder.hpp"
#include "io/exports/exporter.hpp"

namespace burin {
namespace {

class LampsExporter final : public OneFileExporter {
 public:
  explicit LampsExporter(const ExportSource& source) : source_(source) {
    const std::vector<Style>& styles = source.header.styles;
    oneMix_ = std::ranges::all_of(styles, [&](const Style& style) {
      return style.material.axis == Axis::kNone && style.material.fractions == styles[0].material.fractions;
    });
  }

  [[nodiscard]] double estimateBytes(const LayerSummary& layer) const override {
    return 55 * static_cast<double>(layer.pointCount);
  }

  void writeStart(const Exported& /*exported*/, Writer& out) const override {
    out.put("// LAMPS code from burin. Absolute X, Y, Z in mm; F in mm/s; P in W; M and N in per cent; DELAY in s.\n");
  }

  /// One more than the mix that the last layer with any marks left flowing.
  [[nodiscard]] Carry carryPast(const LayerPlan& layer, Carry before) const override {
    if (blocksFor(source_.options, layer).empty()) return before;
    if (oneMix_) return static_cast<Carry>(mixAt(source_.header.styles[0].material, {}, 0)) + 1;
    const std::vector<Block> blocks = blocksInTime(source_.options, layer);
    return static_cast<Carry>(wantedSteps(source_.header, layer, std::span(blocks).last(1)).back().mix) + 1;
  }

  void writePiece(const LayerPlan& layer, std::size_t /*piece*/, Carry before, Writer& out) const override {
    const std::vector<Block> blocks = blocksInTime(source_.options, layer);
    out.print("// layer {}\n", layer.header.number);
    if (blocks.empty()) return;
    const Machine& machine = source_.header.job.machine;
    const Vec start = vecOf(layer.points[blocks[0].first]);
    const std::vector<FeedStep> wanted = wantedSteps(source_.header, layer, blocks);
    const std::optional<int> flowing = before == 0 ? std::nullopt : std::optional(static_cast<int>(before) - 1);
    const std::string z = " Z" + plainDecimal(layer.header.z);
    FeedStep last{{}, -1, -1, -1};
    std::string state;
    const auto move = [&](const FeedStep& step) {
      if (step.speed != last.speed || step.power != last.power || step.mix != last.mix) {
        state = fmt::format("{} F{} P{} {}\n", z, plainDecimal(step.speed), plainDecimal(step.power), mixOf(step.mix));
      }
      last = step;
      char* end = Writer::putDecimal(Writer::putText(out.room(64), "LINEAR X"), step.to.x);
      out.advanceTo(Writer::putDecimal(Writer::putText(end, " Y"), step.to.y));
      out.put(state);
    };
    move({start, machine.jumpSpeed, 0, flowing.value_or(wanted[0].mix)});
    bool lit = false;
    for (const FeedStep& step : leadTransitions(wanted, start, flowing, machine.transportDelay)) {
      const bool moves = step.delay == 0;
      if (std::exchange(lit, moves) != moves) out.put(moves ? "LASER ON\n" : "LASER OFF\n");
      if (moves) {
        move(step);
      } else {
        out.print("{}\nDELAY {}\n", mixOf(step.mix), plainDecimal(step.delay));
      }
    }
    out.put("LASER OFF\n");
  }

  [[nodiscard]] std::vector<std::string> warnings(const Exported& /*exported*/) const override {
    std::vector<std::string> messages = warnOfLostLasers(source_);
    if (!oneMix_ && source_.header.job.machine.transportDelay.empty()) {
      messages.emplace_back("machine.transport_delay is empty, so changes of mix are taken to arrive at once");
    }
    return messages;
  }

 private:
  static std::string mixOf(int mix) {
    return fmt::format("M{} N{}", plainDecimal((kWholeMix - mix) / 100.0), plainDecimal(mix / 100.0));
  }

  const ExportSource& source_;
  bool oneMix_;
};

}  // namespace

std::unique_ptr<Exporter> makeLampsExporter(const ExportSource& source) {
  return std::make_unique<LampsExporter>(source);
}

}  // namespace burin
