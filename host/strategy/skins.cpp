#include "host/strategy/skins.hpp"

#include <numbers>

#include "host/geometry/closeness.hpp"
#include "host/geometry/offset.hpp"
#include "host/geometry/overlay.hpp"

namespace burin {
namespace {

using SharedArea = Level::SharedArea;
using AreaKind = Level::Key::Kind;

SharedArea toShare(Area area) { return area.empty() ? nullptr : std::make_shared<const Area>(std::move(area)); }

SharedArea uniteAll(std::span<const SharedArea> areas) {
  Paths loops;
  SharedArea last;
  int count = 0;
  for (const SharedArea& area : areas) {
    if (!area) continue;
    loops.add(area->view());
    last = area;
    ++count;
  }
  return count < 2 ? last : toShare(unite(loops.view(), Area().view()));
}

/// A zone unites the terraces of n successive levels. The levels are taken in blocks of n, counted from the part's
/// first, so any n of them are the end of one block and the start of the next (the method of van Herk). Ends and starts
/// grow by one terrace a level, which makes three unions a layer, and the same ones whatever layers are asked for.
class Skin {
 public:
  Skin(const Stack& stack, int side, const SkinZone& zone)
      : stack_(stack), window_(stack.window()), side_(side), zone_(zone) {}

  /// Of the levels from one on, towards the side. A deeper zone with as many layers finds it made.
  [[nodiscard]] SharedArea from(int offset) const {
    if (window_.at(offset) == nullptr) return nullptr;
    return memo(offset, AreaKind::kZone).get([&] {
      const int furthest = offset + side_ * (zone_.layerCount - 1);
      return uniteLevels(std::min(offset, furthest), std::max(offset, furthest));
    });
  }

 private:
  /// So few are cheaper to unite at once.
  static constexpr int kFewLevels = 4;

  [[nodiscard]] Lazy<SharedArea>& memo(int offset, AreaKind kind) const {
    const int levels = kind == AreaKind::kTerrace ? 1 : zone_.layerCount;
    return window_.at(offset)->remembered({kind, stack_.part(), side_, zone_.lowAngle, zone_.highAngle, levels});
  }

  [[nodiscard]] SharedArea uniteLevels(int low, int high) const {
    const int count = zone_.layerCount;
    const auto centre = static_cast<int>(window_.at(0)->index());
    const int blockStart = high - (centre + high) % count;
    low = std::max(low, -window_.centre);
    high = std::min(high, static_cast<int>(window_.levels.size()) - window_.centre - 1);
    // The newest first: the layers in flight then each make one, and do not queue for the same.
    std::vector<SharedArea> parts{terrace(high)};
    if (count <= kFewLevels) {
      for (int offset = high - 1; offset >= low; --offset) parts.push_back(terrace(offset));
      return uniteAll(parts);
    }
    parts.clear();
    if (blockStart <= high) parts.push_back(accumulated(AreaKind::kFromBlockStart, blockStart, high));
    if (blockStart > low) parts.push_back(accumulated(AreaKind::kToBlockEnd, std::min(blockStart - 1, high), low));
    return uniteAll(parts);
  }

  /// The terraces from the edge of a block to a level in it.
  [[nodiscard]] SharedArea accumulated(AreaKind kind, int edge, int goal) const {
    const int step = kind == AreaKind::kFromBlockStart ? 1 : -1;
    int offset = goal;
    while (offset != edge && !memo(offset, kind).isKnown()) offset -= step;
    SharedArea sum;
    for (; offset != goal + step; offset += step)
      sum = memo(offset, kind).get([&] { return uniteAll(std::array{sum, terrace(offset)}); });
    return sum;
  }

  /// The faces of a level that look towards the side, at a slope that the zone covers.
  [[nodiscard]] SharedArea terrace(int offset) const {
    return memo(offset, AreaKind::kTerrace).get([&]() -> SharedArea {
      const SharedArea faces = flatterThan(offset, zone_.highAngle);
      if (!faces) return nullptr;
      const SharedArea tooFlat = zone_.lowAngle > 0 ? flatterThan(offset, zone_.lowAngle) : nullptr;
      return toShare(offsetInwards(tooFlat ? subtract(faces->view(), tooFlat->view()) : *faces, -kSeal));
    });
  }

  [[nodiscard]] SharedArea flatterThan(int offset, double degrees) const {
    return window_.at(offset)->remembered({AreaKind::kFlatterThan, stack_.part(), side_, 0, degrees, 1}).get([&] {
      return toShare(findFlatterThan(offset, degrees));
    });
  }

  /// A file may start with an empty layer that only marks the bottom of the next.
  [[nodiscard]] bool onPlate(int offset) const {
    const Height& height = window_.at(offset)->height();
    if (height.layer <= window_.entry->layerStep) return true;
    return height.z - height.thickness <= kSameHeight &&
           (window_.at(offset - 1) == nullptr || stack_.solid(offset - 1).empty());
  }

  /// A face flatter than the angle sticks out beyond its neighbour by more than thickness / tan(angle).
  [[nodiscard]] Area findFlatterThan(int offset, double degrees) const {
    const Area& own = stack_.solid(offset);
    const Area& neighbour = stack_.solid(offset + side_);
    if (own.empty() || (side_ < 0 && onPlate(offset)) || stack_.sameSolids(offset, offset + side_)) return {};
    if (neighbour.empty()) return own;
    const Direction slope = directionOf(degrees);
    // The slack keeps a face of exactly this angle on the steep side, whatever the file's rounding.
    // Each of the two outlines may be off by half the resolution along both axes.
    const double slack = kSeal + std::numbers::sqrt2 * window_.entry->resolution * kGridPerMm;
    const double step = window_.at(offset)->height().thickness * slope.x / slope.y * 1.02 * kGridPerMm + slack;
    const double width = std::min(std::round(step), 100 * kGridPerMm);
    const Area apart = whereApart(own.view(), neighbour.view(), width);
    if (apart.empty()) return {};
    const double reach = width + 2 * kArcTolerance;
    const Paths near = Vicinity(apart.view(), reach).offsetInwards(neighbour.view(), -width, kArcTolerance);
    const Area beyond = subtract(apart.view(), near.view());
    if (beyond.empty()) return {};
    const Vicinity around(beyond.view(), reach + 2 * kArcTolerance);
    Paths exposed = around.cutShort(own.view());
    exposed.addReversed(around.cutShort(neighbour.view()).view());
    return intersect(around.offsetInwards(beyond.view(), -reach, kArcTolerance).view(), exposed.view());
  }

  const Stack& stack_;
  const LevelWindow& window_;
  int side_;
  const SkinZone& zone_;
};

}  // namespace

Area skinOf(const Stack& stack, int side, const SkinZone& zone, int depth) {
  const SharedArea area = Skin(stack, side, zone).from(side * depth);
  return area ? *area : Area{};
}

}  // namespace burin
