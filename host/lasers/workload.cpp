#include "host/lasers/workload.hpp"

#include <map>

#include "host/error.hpp"
#include "host/lasers/fair_zones.hpp"
#include "host/lasers/islands.hpp"
#include "host/lasers/portions.hpp"
#include "host/motion/known_measures.hpp"

namespace burin {
namespace {

/// A seam through a block is not worth less than these: seconds for each laser, and for the block; and a compact
/// block's share of a laser's time.
constexpr double kLeastSharedTime = 0.1;
constexpr double kLeastSharedBlock = 0.05;
constexpr double kLeastSharedFraction = 0.02;
/// A block that no one laser reaches is cut at the seams if it takes fewer seconds than this, as an island does.
constexpr double kLeastScatteredBlock = 0.5;

constexpr double kCrumbsPerLaser = 160;
constexpr double kLeastCrumbTime = 0.004;
/// Seams stay in the middle of the overlaps if less than this share of the time is cut at them.
constexpr double kLittleCut = 0.03;

bool isDivisible(const Block& block) {
  return block.laser == 0 && block.stage == Stage::kFill && block.vectors() > 1 &&
         (isPairs(block.kind) || mayPause(block));
}

const char* runInNote(double margin) { return margin > 0 ? ", counting the run-in for constant_build_speed" : ""; }

}  // namespace

bool hasLongMarks(const Block& block) {
  constexpr double kLongMark = 20;
  return block.laser == 0 && mayPause(block) &&
         block.markLength > kLongMark * (isPairs(block.kind) ? block.vectors() : 4);
}

Workload::Workload(const PlanHeader& plan, std::span<const kernels::RunMeasure> measures, LayerPlan& layer,
                   Cutting cutting)
    : plan_(plan), motion_(plan.job.machine), reach_(plan.job.machine), layer_(layer) {
  KnownMeasures known(measures);
  const bool byZone = plan.job.machine.assignment == Assignment::kZones;
  std::vector<bool> cut(layer.blocks.size());
  double total = 0;
  double cutTime = 0;
  units_.reserve(layer.blocks.size());
  for (const Block& block : layer.blocks) {
    const kernels::RunMeasure* const measure = known.of(block);
    const Unit& unit = units_.emplace_back(
        admit(size32(units_), measure != nullptr ? boundsOf(measure->box) : boundsOf(layer.pointsOf(block))));
    total += block.duration;
    if (block.laser != 0) continue;
    const bool forSpeed =
        cutting == Cutting::kAlsoLongMarks && hasLongMarks(block) && !plan.styles[block.style].keepsOrder;
    const auto isScattered = [&] {
      return block.duration > kLeastScatteredBlock && isPairs(block.kind) && isDivisible(block) &&
             hasLasersForEachMark(block);
    };
    if (!byZone && !forSpeed && (unit.lasers != 0 || isScattered())) continue;
    cut[unit.first] = true;
    cutTime += block.duration;
  }
  if (cutTime > 0) cutAtSeams(cut, !byZone && cutTime > kLittleCut * total);
  blocks_.swap(layer.blocks);
  gather();
}

void Workload::refuse(const Block& block, Vec place, const std::string& cause) const {
  throw InputError("part \"{}\" at ({:.3f}, {:.3f}) is {}", plan_.parts[block.part].name, place.x, place.y, cause);
}

LaserSet Workload::lasersFor(const Block& block, const Bounds& box) const {
  const double margin = motion_.runOut(beamOf(block));
  const LaserSet allowed = block.laser != 0 ? onlyLaser(block.laser) : ~LaserSet{0};
  const LaserSet lasers = reach_.lasersHolding(box.grown(margin)) & allowed;
  if (lasers != 0 || margin == 0 || (reach_.lasersHolding(box) & allowed) == 0) return lasers;
  return reach_.lasersHolding(travelOf(motion_, block.kind, layer_.pointsOf(block), beamOf(block))) & allowed;
}

bool Workload::hasLasersForEachMark(const Block& block) const {
  const double margin = motion_.runOut(beamOf(block));
  std::vector<Block> open{block};
  while (!open.empty()) {
    const Block portion = open.back();
    open.pop_back();
    if (reach_.lasersHolding(boundsOf(layer_.pointsOf(portion)).grown(margin)) != 0) continue;
    if (portion.vectors() == 1) return false;
    open.push_back(portionOf(portion, 0, portion.vectors() / 2));
    open.push_back(portionOf(portion, portion.vectors() / 2, portion.vectors()));
  }
  return true;
}

Workload::Unit Workload::admit(std::uint32_t index, const Bounds& box) const {
  const Block& block = layer_.blocks[index];
  const auto points = layer_.pointsOf(block);
  if (const auto off = reach_.offPlate(box, points)) {
    const std::optional<Rectangle>& plate = plan_.job.machine.plate;
    refuse(block, *off,
           plate && !Bounds::of(*plate).holds(*off) ? "off machine.plate"
                                                    : "off the round plate (machine.plate_diameter)");
  }
  const LaserSet lasers = lasersFor(block, box);
  if (lasers == 0 && block.laser != 0) {
    const double margin = motion_.runOut(beamOf(block));
    const Bounds allowed = reach_.field(block.laser).grown(-margin);
    const auto outside = std::ranges::find_if(points, [&](PlatePoint point) { return !allowed.holds(vecOf(point)); });
    refuse(block, vecOf(outside == points.end() ? points.front() : *outside),
           fmt::format("outside the field of laser {}, to which it is pinned{}", block.laser, runInNote(margin)));
  }
  return {index, index + 1, 0, lasers, box};
}

void Workload::cutAtSeams(const std::vector<bool>& cut, bool fairly) {
  const Machine& machine = plan_.job.machine;
  double longestRunIn = 0;
  for (const Style& style : plan_.styles) longestRunIn = std::max(longestRunIn, motion_.runOut(style.beam));
  std::vector<LaserSet> bound;
  for (std::size_t i = 0; fairly && i < units_.size(); ++i)
    bound.push_back(cut[i] || (isDivisible(layer_.blocks[i]) && !isCompact(units_[i].box)) ? 0 : units_[i].lasers);
  const std::vector<Zone> zones = fairly ? fairZones(machine, reach_, layer_, bound, longestRunIn) : zonesOf(machine);
  std::map<double, Seams> seamsByMargin;
  std::vector<Block> blocks;
  std::vector<Unit> units;
  blocks.reserve(layer_.blocks.size() + layer_.blocks.size() / 8);
  units.reserve(blocks.capacity());
  const auto keep = [&](const Block& block, LaserSet lasers, const Bounds& box) {
    units.push_back({size32(blocks), size32(blocks) + 1, 0, lasers, box});
    blocks.push_back(block);
  };
  std::vector<Block> pieces;
  for (const Unit& unit : units_) {
    Block block = layer_.blocks[unit.first];
    if (!cut[unit.first]) {
      keep(block, unit.lasers, unit.box);
      continue;
    }
    const double margin = motion_.runOut(beamOf(block));
    const Seams& seams =
        seamsByMargin.try_emplace(margin, machine, reach_, zones, static_cast<int>(layer_.header.number), margin)
            .first->second;
    pieces.clear();
    if (const std::size_t owner = seams.ownerOf(unit.box); owner != 0) {
      block.laser = static_cast<std::uint8_t>(owner);
      keep(block, onlyLaser(owner), unit.box);
    } else if (const auto lost = seams.cut(block, layer_, pieces)) {
      if (unit.lasers == 0) {
        refuse(block, *lost,
               fmt::format("out of every laser's reach (outside each field in machine.lasers){}", runInNote(margin)));
      }
      keep(block, unit.lasers, unit.box);
    } else {
      layer_.tally.add(Count::kEnergy, -motion_.measure(block, layer_.pointsOf(block), beamOf(block)));
      for (Block& piece : pieces) {
        layer_.tally.add(Count::kEnergy, motion_.measure(piece, layer_.pointsOf(piece), beamOf(piece)));
        keep(piece, onlyLaser(piece.laser), boundsOf(layer_.pointsOf(piece)));
      }
    }
  }
  layer_.blocks.swap(blocks);
  units_.swap(units);
}

/// Times the units, joins the pieces of each island's curve that one laser can scan, and finds the parts.
void Workload::gather() {
  std::size_t count = 0;
  for (Unit unit : units_) {
    const Block& block = blocks_[unit.first];
    const Block* const before = unit.first > 0 ? &blocks_[unit.first - 1] : nullptr;
    // The jump to a block is not known yet. The one from the middle of the block before it stands in.
    const double jump = before != nullptr ? lengthOf(unit.box.centre() - units_[count - 1].box.centre()) : 0;
    unit.stage = block.stage;
    unit.time = block.duration + motion_.transitTime(jump);
    if (before == nullptr || before->part != block.part) parts_.push_back({static_cast<std::uint32_t>(count)});
    Part& part = parts_.back();
    part.time += unit.time;
    part.lasers &= unit.lasers;
    part.box.add(unit.box);
    part.keepsOrder = plan_.styles[block.style].keepsOrder;
    evenTime_ += unit.time / static_cast<double>(reach_.laserCount());
    if (before != nullptr && inOneCurve(*before, block) && (units_[count - 1].lasers & unit.lasers) != 0) {
      Unit& curve = units_[count - 1];
      curve.end = unit.end;
      curve.time += unit.time;
      curve.lasers &= unit.lasers;
      curve.box.add(unit.box);
    } else {
      units_[count++] = unit;
    }
    part.end = static_cast<std::uint32_t>(count);
  }
  units_.resize(count);
}

Load Workload::loadOf(const Unit& unit) const {
  // Only the ends of blocks are read, and mostly in their order.
  constexpr std::size_t kAhead = 12;
  const std::uint32_t ahead = blocks_[std::min(unit.first + kAhead, blocks_.size() - 1)].first;
  __builtin_prefetch(&layer_.points[ahead]);
  __builtin_prefetch(&layer_.points[std::max(ahead, 2U) - 2]);
  Load load = groundOf(blocks_[unit.first], layer_.pointsOf(blocks_[unit.first]), unit.box);
  load.time = unit.time;
  load.lasers = unit.lasers;
  return load;
}

bool Workload::isLong(const Unit& unit) const {
  if (unit.lasers == 0) return true;
  return evenTime_ > kLeastSharedTime && unit.time > kLeastSharedBlock &&
         (unit.time > kLeastSharedFraction * evenTime_ || !isCompact(unit.box)) && isDivisible(blocks_[unit.first]);
}

void Workload::crumble(const Unit& unit, std::vector<Crumb>& crumbs) const {
  const double grain = std::max(evenTime_ / kCrumbsPerLaser, kLeastCrumbTime);
  burin::crumble(blocks_[unit.first], loadOf(unit), unit.box, grain, plan_, reach_, layer_, crumbs);
}

}  // namespace burin
