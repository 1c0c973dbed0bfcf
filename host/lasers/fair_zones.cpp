#include "host/lasers/fair_zones.hpp"

#include "host/lasers/balance.hpp"
#include "host/lasers/partition.hpp"

namespace burin {
namespace {

constexpr int kSpotsPerLaser = 600;
/// Other zones than the machine's must save more than sampling can feign.
constexpr double kWorthMoving = 1.02;

/// Where one laser would be at equal intervals of time. Only the spots of whole blocks have their lasers set.
std::vector<Load> spotsOf(const LayerPlan& layer, std::span<const LaserSet> bound, int count) {
  double total = 0;
  for (const Block& block : layer.blocks) total += block.duration;
  const double interval = total / count;
  std::vector<Load> spots;
  double ahead = interval / 2;
  for (const Block& block : layer.blocks) {
    if (ahead >= block.duration || block.markLength <= 0) {
      ahead = std::max(ahead - block.duration, 0.0);
      continue;
    }
    layer.forEachMark(block, [&](PlatePoint from, PlatePoint to) {
      // Equal steps along the marks could fall in with their lengths.
      for (ahead -= distanceBetween(from, to) / block.markLength * block.duration; ahead < 0; ahead += interval) {
        const Vec place = vecOf(from) + (vecOf(to) - vecOf(from)) * spreadOver(static_cast<int>(spots.size()) + 1);
        spots.push_back({interval, bound[static_cast<std::size_t>(&block - layer.blocks.data())], place});
      }
    });
  }
  return spots;
}

}  // namespace

std::vector<Zone> fairZones(const Machine& machine, const Reach& reach, const LayerPlan& layer,
                            std::span<const LaserSet> bound, double margin) {
  std::vector<Load> spots = spotsOf(layer, bound, kSpotsPerLaser * static_cast<int>(reach.laserCount()));
  std::vector<LaserSet> allowed;
  for (Load& spot : spots) {
    allowed.push_back(spot.lasers != 0 ? spot.lasers : ~LaserSet{0});
    // A seam needs room to move and to be stitched.
    for (const double room : {margin + machine.seamShift + machine.stitchOverlap, margin, 0.0}) {
      if (spot.lasers == 0) spot.lasers = reach.lasersHolding(Bounds{spot.centre, spot.centre}.grown(room));
    }
    if (spot.lasers == 0) return zonesOf(machine);  // and cutting will say where
  }
  const std::vector<Zone> zones = partitionIntoZones(spots, fairTimes(spots, reach.laserCount()), reach);
  Machine still = machine;
  still.seamShift = 0;
  const auto timeWith = [&](std::span<const Zone> candidate) {
    const Seams seams(still, reach, candidate, 1, 0);
    for (std::size_t i = 0; i < spots.size(); ++i) {
      const std::size_t owner = seams.ownerAt(spots[i].centre);
      spots[i].laser =
          firstLaserOf(owner != 0 && (onlyLaser(owner) & allowed[i]) != 0 ? onlyLaser(owner) : spots[i].lasers);
    }
    return std::ranges::max(timesOf(spots, reach.laserCount()));
  };
  return timeWith(zones) * kWorthMoving < timeWith(zonesOf(machine)) ? zones : zonesOf(machine);
}

}  // namespace burin
