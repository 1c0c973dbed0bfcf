#include "host/mesh/chaining.hpp"

#include <tuple>

namespace burin {
namespace {

constexpr std::uint32_t kFree = 0xFFFFFFFF;
/// Among the loose ends sorted by x, each is compared with at most this many that follow it.
constexpr std::size_t kMostRivals = 256;

/// End 2n is the start of segment n, and end 2n + 1 its finish.
class Ends {
 public:
  explicit Ends(std::span<const Segment> segments) : segments_(segments), partners_(2 * segments.size(), kFree) {
    for (std::uint32_t end = 0; end < partners_.size(); ++end) loose_.push_back(end);
    std::ranges::sort(loose_, {}, [&](std::uint32_t end) { return std::tuple(at(end).x, at(end).y, end); });
  }

  [[nodiscard]] GridPoint at(std::uint32_t end) const {
    return end % 2 == 0 ? segments_[end / 2].from : segments_[end / 2].to;
  }
  [[nodiscard]] std::uint32_t partnerOf(std::uint32_t end) const { return partners_[end]; }
  [[nodiscard]] const std::vector<std::uint32_t>& loose() const { return loose_; }

  /// Joins loose ends within a radius, nearest first, and at equal distance a finish to a start first.
  std::uint32_t joinWithin(double radius) {
    std::vector<std::tuple<double, bool, std::uint32_t, std::uint32_t>> pairs;
    for (std::size_t i = 0; i < loose_.size(); ++i) {
      const std::uint32_t a = loose_[i];
      for (std::size_t j = i + 1; j < std::min(loose_.size(), i + kMostRivals); ++j) {
        const std::uint32_t b = loose_[j];
        if (at(b).x - at(a).x > radius || (radius == 0 && at(b) != at(a))) break;
        const double distance = distanceBetween(at(a), at(b));
        if (distance <= radius) pairs.emplace_back(distance, a % 2 == b % 2, a, b);
      }
    }
    std::ranges::sort(pairs);
    std::uint32_t joined = 0;
    for (const auto& [distance, flipped, a, b] : pairs) {
      if (partners_[a] != kFree || partners_[b] != kFree) continue;
      partners_[a] = b;
      partners_[b] = a;
      ++joined;
    }
    std::erase_if(loose_, [&](std::uint32_t end) { return partners_[end] != kFree; });
    return joined;
  }

 private:
  std::span<const Segment> segments_;
  std::vector<std::uint32_t> partners_, loose_;
};

}  // namespace

std::optional<GridPoint> chainSegments(std::span<const Segment> segments, double maxGap, Section& section) {
  Ends ends(segments);
  ends.joinWithin(0);
  for (const double share : {0.001, 0.01, 0.1, 1.0}) ends.joinWithin(share * maxGap);
  if (!ends.loose().empty()) return ends.at(ends.loose().front());

  std::vector<std::uint8_t> used(segments.size());
  for (std::uint32_t first = 0; first < segments.size(); ++first) {
    if (used[first] != 0) continue;
    double forwards = 0;
    for (std::uint32_t end = 2 * first; std::exchange(used[end / 2], 1) == 0; end = ends.partnerOf(end ^ 1)) {
      if (section.loops.pending().empty() || section.loops.points.back() != ends.at(end))
        section.loops.points.push_back(ends.at(end));
      section.loops.points.push_back(ends.at(end ^ 1));
      forwards += distanceBetween(ends.at(end), ends.at(end ^ 1)) * (end % 2 == 0 ? 1 : -1);
    }
    if (section.loops.points.back() != segments[first].from) section.loops.points.push_back(segments[first].from);
    if (forwards < 0) std::ranges::reverse(section.loops.pending());
    section.loops.endTidyLoop();
  }
  return std::nullopt;
}

}  // namespace burin
