#include "host/lasers/shares.hpp"

#include <fmt/format.h>

namespace burin {
namespace {

/// Of the busiest laser's time.
constexpr double kIdleShare = 0.05;

const char* whyIdle(const Job& job) {
  if (std::ranges::any_of(job.parts, [](const PartSettings& part) { return part.laser != 0; }))
    return "parts are pinned to lasers by their laser key";
  if (job.machine.assignment == Assignment::kZones)
    return "machine.assignment is zones, and the parts lie in the zones of others";
  if (job.machine.assignment == Assignment::kParts)
    return "machine.assignment is parts, which shares no part that one laser reaches";
  return "the work is out of reach, too little to share, slower to share for its smoke, or finished paths";
}

}  // namespace

void LaserShares::add(const LaserShares& other, double weight) {
  busyTimes.resize(std::max(busyTimes.size(), other.busyTimes.size()));
  for (std::size_t laser = 0; laser < other.busyTimes.size(); ++laser)
    busyTimes[laser] += other.busyTimes[laser] * weight;
  seamLength += other.seamLength * weight;
}

void addBusyTimes(std::span<const Block> blocks, std::vector<double>& busyTimes) {
  for (const Block& block : blocks) busyTimes[block.laser - 1] += block.duration;
}

LaserShares sharesOf(const LayerPlan& layer) {
  const std::size_t lasers =
      layer.blocks.empty() ? 0 : std::ranges::max_element(layer.blocks, {}, &Block::laser)->laser;
  LaserShares shares{std::vector<double>(lasers), seamLengthOf(layer)};
  addBusyTimes(layer.blocks, shares.busyTimes);
  return shares;
}

std::optional<std::string> idleLasersIn(const Job& job, const LaserShares& shares) {
  std::vector<double> times = shares.busyTimes;
  times.resize(job.machine.lasers.size());
  const double busiest = std::ranges::max(times);
  std::vector<std::size_t> idle;
  for (std::size_t laser = 0; laser < times.size(); ++laser) {
    if (times[laser] < kIdleShare * busiest) idle.push_back(laser + 1);
  }
  if (idle.empty()) return std::nullopt;
  return fmt::format("{} {} of {} {} idle, or nearly: {}", idle.size() > 1 ? "lasers" : "laser", fmt::join(idle, ", "),
                     times.size(), idle.size() > 1 ? "are" : "is", whyIdle(job));
}

}  // namespace burin
