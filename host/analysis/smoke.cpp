#include "host/analysis/smoke.hpp"

#include <map>

#include "host/lasers/plume.hpp"
#include "host/motion/energy_meter.hpp"

namespace burin {
namespace {

/// Spots are followed to this many mm, and lasers that are on together for fewer seconds are not.
constexpr double kSpotResolution = 0.005;
constexpr double kInstant = 1e-6;

/// A move, or the part of it for which the laser is on.
struct Glow {
  Course course;
  double origin, from, to;  ///< in the layer's time; the course starts at `origin`
};

struct RunningBlock {
  const Block* block = nullptr;
  Bounds box;
  std::vector<Glow> glows{};  ///< once they are needed
};

void listGlows(RunningBlock& running, const PlanHeader& plan, const LayerPlan& layer) {
  if (!running.glows.empty()) return;
  const Block& block = *running.block;
  const Machine& machine = plan.job.machine;
  const auto add = [&](const Move& move, double from, double to, double start, double /*joules*/) {
    const double origin = block.start + start - from;
    running.glows.push_back({move, origin, origin + from, origin + to});
  };
  using Meter = EnergyMeter<std::remove_const_t<decltype(add)>>;
  struct Sink final : MoveSink {
    explicit Sink(Meter& own) : meter(own) {}
    void add(const Move& move) override { meter.add(move); }
    Meter& meter;
  };
  const Beam& beam = plan.styles[block.style].beam;
  EnergyMeter meter(beam, machine.laserOnDelayUs * 1e-6, machine.laserOffDelayUs * 1e-6, add);
  Sink sink(meter);
  Motion(machine).walk(block.kind, layer.pointsOf(block), beam, sink);
}

/// Halves the time until the ground that the two spots cover is clear, or is two points.
// NOLINTNEXTLINE(misc-no-recursion): some twenty halvings reach the resolution
std::optional<double> clashOf(const PlumeRule& rule, const Glow& a, const Glow& b, double from, double to) {
  const auto groundOf = [&](const Glow& glow, double first, double last) {
    Bounds box;
    for (const double time : {first, last}) box.add(rule.downwind(glow.course.placeAt(time - glow.origin)));
    return box;
  };
  const Bounds own = groundOf(a, from, to);
  const Bounds other = groundOf(b, from, to);
  if (!rule.conflict(own, other)) return std::nullopt;
  const double middle = (from + to) / 2;
  if (rule.conflict(groundOf(a, middle, middle), groundOf(b, middle, middle))) return middle;
  if (!(lengthOf(own.size()) + lengthOf(other.size()) > kSpotResolution) || middle <= from || middle >= to)
    return std::nullopt;
  const std::optional<double> earlier = clashOf(rule, a, b, from, middle);
  return earlier ? earlier : clashOf(rule, a, b, middle, to);
}

std::optional<double> clashOf(const PlumeRule& rule, std::span<const Glow> later, std::span<const Glow> earlier) {
  if (later.empty()) return std::nullopt;
  auto other = std::ranges::partition_point(earlier, [&](const Glow& glow) { return glow.to <= later[0].from; });
  for (auto own = later.begin(); own != later.end() && other != earlier.end(); ++(own->to < other->to ? own : other)) {
    const double from = std::max(own->from, other->from);
    const double to = std::min(own->to, other->to);
    if (to - from <= kInstant) continue;
    if (const std::optional<double> time = clashOf(rule, *own, *other, from, to)) return time;
  }
  return std::nullopt;
}

}  // namespace

std::optional<SmokeClash> findSmokeClash(const PlanHeader& plan, const LayerPlan& layer) {
  const PlumeRule rule(plan.job.machine);
  if (!rule.applies() ||
      std::ranges::any_of(layer.blocks, [](const Block& block) { return !std::isfinite(block.start); }))
    return std::nullopt;
  std::vector<const Block*> byStart;
  for (const Block& block : layer.blocks) byStart.push_back(&block);
  std::ranges::stable_sort(byStart, {}, &Block::start);
  std::map<int, RunningBlock> running;
  for (const Block* block : byStart) {
    RunningBlock& own = running[block->laser];
    own = {block, rule.boxOf(layer.pointsOf(*block)).grown(rule.overrunOf(plan.styles[block->style].beam))};
    for (auto& [laser, other] : running) {
      if (&other == &own || other.block->end() <= block->start + kInstant || !rule.conflict(own.box, other.box))
        continue;
      listGlows(own, plan, layer);
      listGlows(other, plan, layer);
      if (const std::optional<double> time = clashOf(rule, own.glows, other.glows))
        return SmokeClash{block, laser, *time};
    }
  }
  return std::nullopt;
}

}  // namespace burin
