#include "host/parts/labels.hpp"

#include "host/error.hpp"
#include "host/geometry/line_clip.hpp"
#include "host/geometry/segments.hpp"
#include "host/parts/digits.hpp"
#include "host/parts/level.hpp"
#include "host/run_state.hpp"

namespace burin {
namespace {

/// In mm. The strokes of the smallest are two tracks of a usual beam wide.
constexpr double kUsualDigitSize = 5, kLeastDigitSize = 1;
/// Round a label, in its size.
constexpr double kLabelMargin = 0.1;

class LabelSource final : public SliceSource {
 public:
  LabelSource(const PartRow& row, Area digits) : digits_(std::move(digits)) {
    info_.path = row.file;
    info_.format = "label";
    info_.partNames = {row.name};
  }

  void read(std::uint32_t /*index*/, SliceLayer& layer) const override {
    SlicePart& part = layer.part(0);
    for (std::uint32_t loop = 0; loop < digits_.loops.size(); ++loop) {
      append(part.paths.points, digits_.loops[loop]);
      part.paths.points.push_back(digits_.loops[loop].front());
      part.endPath({PathRole::kAsWound});
    }
  }

 private:
  Area digits_;
};

/// On the part's grid.
struct LabelPlace {
  Direction along;
  Vec centre;  ///< in the frame that is turned so
  double size = 0;
};

/// The place nearest the middle of a face among those where the label can be largest, up to `wanted`.
LabelPlace roomiestPlace(Area face, Direction along, Vec extent, double wanted) {
  for (GridPoint& point : face.loops.points) point = toGrid(turnedBack(vecOf(point), along));
  const Box box = boxOf(face.loops.points);
  const Vec middle = vecOf(box.centre());
  constexpr int kSteps = 40;
  std::vector<Vec> centres;
  for (int j = 1 - kSteps; j < kSteps; ++j) {
    for (int i = 1 - kSteps; i < kSteps; ++i)
      centres.push_back(middle + Vec{1.0 * i * box.width(), 1.0 * j * box.height()} * (0.5 / kSteps));
  }
  std::ranges::stable_sort(centres, {}, [&](Vec centre) { return lengthOf(centre - middle); });
  LineClipper clipper(face.view());
  const Vec half = extent * 0.5 + Vec{kLabelMargin, kLabelMargin};
  const auto fits = [&](Vec centre, double size) {
    const Box room = boxOf(toGrid(centre - half * size), toGrid(centre + half * size));
    if (!clipper.contains(toGrid(centre))) return false;
    if (!clipper.hasEdgeIn(room)) return true;
    // The box of a long edge that runs aslant meets much that the edge does not.
    const Bounds bounds{centre - half * size, centre + half * size};
    bool clear = true;
    forEachEdge(face.view(), [&](GridPoint from, GridPoint to) {
      const Vec step = vecOf(to) - vecOf(from);
      const Vec spread = bounds.size() * 0.5;
      clear = clear && (!room.meets(boxOf(from, to)) || std::abs(cross(step, centre - vecOf(from))) >
                                                            std::abs(step.x) * spread.y + std::abs(step.y) * spread.x);
    });
    return clear;
  };
  constexpr double kSizeStep = 0.1 * kGridPerMm;
  LabelPlace best{along, middle, 0};
  for (const Vec centre : centres) {
    stopIfRequested();
    while (best.size < wanted && fits(centre, std::min(best.size + kSizeStep, wanted)))
      best = {along, centre, std::min(best.size + kSizeStep, wanted)};
  }
  return best;
}

/// It reads along the part's own x axis, unless there is more room along y.
LabelPlace placeOfLabel(const Area& face, const BuildEntry& entry, const Label& label, const std::string& name) {
  const Vec extent = extentOfDigits(std::to_string(entry.copies.size()).size());
  const double wanted = gridLength(label.size.value_or(kUsualDigitSize));
  LabelPlace place = roomiestPlace(face, directionOf(entry.settings->rotate), extent, wanted);
  const double least = label.size ? wanted : gridLength(kLeastDigitSize);
  if (place.size < wanted) {
    const LabelPlace across = roomiestPlace(face, directionOf(entry.settings->rotate + 90), extent, wanted);
    if (across.size > (place.size < least ? 1 : 1.5) * place.size) place = across;
  }
  if (place.size >= least) return place;
  throw InputError(
      "{}: array.label does not fit: digits of {:g} mm take {:.1f} x {:.1f} mm of the top face, which has room for "
      "digits of {:.1f} mm",
      name, least * kMmPerGrid, (extent.x + 2 * kLabelMargin) * least * kMmPerGrid,
      (extent.y + 2 * kLabelMargin) * least * kMmPerGrid, place.size * kMmPerGrid);
}

/// Above one of an entry's heights, on its further ones for as long as it has any.
std::vector<Height> heightsOfLabel(const BuildEntry& entry, std::size_t top, double rise) {
  const double usual = usualThickness(entry.heights);
  std::vector<Height> heights;
  double z = entry.heights[top].z;
  for (std::size_t next = top + 1; heights.empty() || z + usual / 2 < entry.heights[top].z + rise; ++next) {
    const double thickness = next < entry.heights.size() ? entry.heights[next].thickness : usual;
    z = tidyLength(z + thickness);
    heights.push_back({z, thickness, 0, 1});
  }
  return heights;
}

class Labeller {
 public:
  Labeller(const PartSettings& plain, const Label& label, const PlanHeader& header)
      : plain_(plain), label_(label), header_(header) {}

  void addMember(const BuildEntry& entry) {
    std::vector<bool> done(entry.source->info().partNames.size());
    std::size_t left = done.size();
    for (std::size_t index = entry.heights.size(); index-- > 0 && left > 0;) {
      stopIfRequested();
      Level level(entry, index);
      for (const Outline& outline : level.outlines()) {
        if (outline.solid.empty() || done[outline.part]) continue;
        done[outline.part] = true;
        --left;
        addCopies(entry, outline, heightsOfLabel(entry, index, label_.height));
      }
    }
  }

  std::vector<BuildEntry> labels;

 private:
  void addCopies(const BuildEntry& entry, const Outline& top, const std::vector<Height>& heights) {
    const LabelPlace place = placeOfLabel(top.solid, entry, label_, partText(header_, entry.partRow(top.part, 0)));
    for (std::size_t copy = 0; copy < entry.copies.size(); ++copy) {
      Area digits = drawDigits(std::to_string(copy + 1), place.size);
      for (GridPoint& point : digits.loops.points) point = toGrid(turned(vecOf(point) + place.centre, place.along));
      BuildEntry& own = labels.emplace_back();
      own.settings = &plain_;
      own.firstPart = entry.partRow(top.part, copy);
      own.source = std::make_shared<LabelSource>(header_.parts[own.firstPart], std::move(digits));
      own.heights = heights;
      own.copies = {entry.copies[copy]};
      own.groups.push_back({entry.groupOf(copy).strategy, 0, 1, {}, {}, {}});
      own.layerStep = entry.layerStep;
      own.isLabel = true;
    }
  }

  const PartSettings& plain_;
  const Label& label_;
  const PlanHeader& header_;
};

}  // namespace

std::vector<BuildEntry> labelsOf(std::span<const BuildEntry> members, const PartSettings& plain,
                                 const PlanHeader& header) {
  const Label label = members[0].settings->array.label.value_or(Label());
  Labeller labeller(plain, label, header);
  for (const BuildEntry& entry : members) {
    if (!entry.support() && !entry.finished()) labeller.addMember(entry);
  }
  if (labeller.labels.empty()) {
    throw InputError("{}: array.label needs the top face of a solid; supports, lines and finished paths have none",
                     plain.file);
  }
  return std::move(labeller.labels);
}

}  // namespace burin
