#include "host/strategy/hatch_fields.hpp"

#include <map>

#include "host/parts/rotation.hpp"
#include "kernels/tiling.hpp"

namespace burin {
namespace {

std::int32_t modulo(std::int32_t value, std::int32_t period) { return (value % period + period) % period; }

}  // namespace

double LineFrame::curveRotation() const {
  return Restriction{gasDirection, restrictionAngle, 90}.nearestAllowed(rotation);
}

kernels::Tiling tilingOf(const HatchSettings& hatch, int layer) {
  kernels::Tiling tiling;
  if (hatch.pattern == Pattern::kMeander) return tiling;
  const auto shifted = [&](std::size_t axis, double pitch) {
    return std::fmod((layer - 1) * gridLength(hatch.islandShift[axis]), pitch);
  };
  const bool stripes = hatch.pattern == Pattern::kStripes;
  tiling.hexagonal = hatch.pattern == Pattern::kHexagons;
  tiling.length = gridLength(stripes ? hatch.stripeWidth : hatch.islandLength);
  tiling.overlap = gridLength(stripes ? hatch.stripeOverlap : hatch.islandOverlap);
  tiling.originX = shifted(0, tiling.length);
  if (stripes) return tiling;
  tiling.width = gridLength(hatch.islandWidth);
  tiling.originY = shifted(1, kernels::rowPitch(tiling));
  return tiling;
}

double estimateVectors(const Area& area, const HatchSettings& hatch) {
  const kernels::Tiling tiling = tilingOf(hatch, 1);
  const double side = std::min(tiling.length, tiling.width);
  double space = gridLength(hatch.space);
  double cut = side;
  if (hatch.pattern == Pattern::kHilbert) space = cut = side / (1 << hatch.hilbertOrder);
  double outline = 0;
  for (std::uint32_t loop = 0; loop < area.loops.size(); ++loop)
    outline += static_cast<double>(taxicabLength(area.loops[loop]));
  return areaInMm2(area.view()) * kGridPerMm * kGridPerMm / (space * cut) + outline / space;
}

FieldMaker::FieldMaker(const Area& area, const HatchSettings& hatch, const LineFrame& frame, kernels::HatchTask& task)
    : hatch_(&hatch), frame_(frame) {
  base_.onPlate = directionOf(frame.rotation);
  base_.space = gridLength(hatch.space);
  base_.minLength = std::max(gridLength(hatch.minLength), kernels::kShortestVector);
  base_.tiling = tilingOf(hatch, frame.layer);
  base_.period = directionPeriod(hatch);
  base_.oneWay = hatch.oneWay;
  const std::uint32_t firstLoop = size32(task.loops);
  for (std::uint32_t loop = 0; loop < area.loops.size(); ++loop) {
    task.loops.push_back({size32(task.vertices) + area.loops.starts[loop], size32(area.loops[loop])});
  }
  append(task.vertices, area.loops.points);
  for (std::uint32_t cluster = 0; cluster < area.clusterCount(); ++cluster) {
    const std::uint32_t count = area.cluster(cluster).size();
    if (count > 0) clusters_.push_back({firstLoop + area.clusterStarts[cluster], count});
  }
}

FieldMaker::Phases FieldMaker::phasesOver(const Box& box) const {
  kernels::LineFamily plate = base_;  // a family along x, so that its frame is the plate's
  plate.inTiling = {base_.onPlate.x, -base_.onPlate.y};
  const kernels::Interval along{static_cast<double>(box.minX), static_cast<double>(box.maxX)};
  const kernels::Interval across{static_cast<double>(box.minY), static_cast<double>(box.maxY)};
  const kernels::Range rows = kernels::rowsTouching(plate, along, across);
  return {kernels::columnsTouching(plate, along, across, rows.first).first + rows.first,
          kernels::columnsTouching(plate, along, across, rows.last).last + rows.last};
}

double FieldMaker::plainTurnOf(std::int32_t phase) const {
  const double turn = base_.period == 1 ? 0 : std::fmod(phase * hatch_->islandRotation, 180);
  return turn < 0 ? turn + 180 : turn;
}

/// An island whose lines would lie too near the gas flow takes the next direction that does not. If that would give
/// all islands one direction, it takes the nearest allowed one instead.
double FieldMaker::turnOf(std::int32_t phase) const {
  constexpr std::int32_t kMostSkips = 3600;
  const Restriction restriction{frame_.gasDirection, frame_.restrictionAngle};
  const double plain = plainTurnOf(phase);
  if (!restriction.forbids(frame_.rotation + plain)) return plain;
  std::optional<double> next;
  for (std::int32_t skipped = 1; skipped < std::min(base_.period, kMostSkips); ++skipped) {
    const double turn = plainTurnOf(phase + skipped);
    if (restriction.forbids(frame_.rotation + turn)) continue;
    if (next) return *next;
    next = turn;
  }
  const double nearest = restriction.nearestAllowed(frame_.rotation + plain) - frame_.rotation;
  return nearest - 180 * std::floor(nearest / 180);
}

kernels::LineFamily FieldMaker::familyOf(std::int32_t phase) const {
  const double turn = turnOf(phase);
  kernels::LineFamily family = base_;
  family.phase = phase;
  family.onPlate = directionOf(frame_.rotation + turn);
  family.inTiling = directionOf(turn);
  return family;
}

void FieldMaker::addField(std::uint32_t field, GridPoint shift, std::uint32_t timing, kernels::HatchTask& task) const {
  std::map<std::int32_t, std::uint32_t> families;
  const auto addSweep = [&](std::int32_t phase, std::uint32_t firstLoop, std::uint32_t loopCount) {
    const auto [known, isNew] = families.try_emplace(phase, size32(task.families));
    if (isNew) {
      kernels::LineFamily& family = task.families.emplace_back(familyOf(phase));
      family.field = field;
      family.shift = shift;
      family.timing = timing;
    }
    task.sweeps.push_back({firstLoop, loopCount, known->second});
  };
  for (const kernels::LoopRange cluster : clusters_) {
    if (base_.period <= 2) {
      for (std::int32_t phase = 0; phase < base_.period; ++phase) addSweep(phase, cluster.first, cluster.count);
      continue;
    }
    // With many directions, each is given only the loops that reach its islands. The others wind round none of them.
    std::map<std::int32_t, std::vector<kernels::LoopRange>> byPhase;
    for (const kernels::LoopRange loop : std::span(task.loops).subspan(cluster.first, cluster.count)) {
      const Phases phases = phasesOver(boxOf(Path(task.vertices).subspan(loop.first, loop.count)).shifted(shift));
      for (std::int32_t sum = phases.first; sum <= std::min(phases.last, phases.first + base_.period - 1); ++sum) {
        byPhase[base_.period <= 360 ? modulo(sum, base_.period) : sum].push_back(loop);
      }
    }
    for (const auto& [phase, loops] : byPhase) {
      addSweep(phase, size32(task.loops), size32(loops));
      task.loops.insert(task.loops.end(), loops.begin(), loops.end());
    }
  }
}

}  // namespace burin
