#include "host/parts/finding_log.hpp"

#include "host/parts/build.hpp"

namespace burin {
namespace {

struct OddityText {
  const char* name;
  const char* sentence;
  bool grave;
  std::optional<Count> count = std::nullopt;
};

constexpr OddityText countedAs(Count count, bool grave) {
  const CountName& own = kCountNames[static_cast<std::size_t>(count)];
  return {own.column, own.sentence, grave, count};
}

constexpr std::array kOddityTexts{
    countedAs(Count::kUnclosedLoops, true),
    countedAs(Count::kCollapsedLoops, false),
    countedAs(Count::kRepeatedPoints, false),
    countedAs(Count::kWronglyWoundLoops, false),
    countedAs(Count::kSelfCrossingLoops, false),
    countedAs(Count::kOverlappingLoops, false),
    countedAs(Count::kStrayHoles, true),
    countedAs(Count::kMiscountedPaths, false),
    countedAs(Count::kMeshGaps, true),
    OddityText{"stray_sheets",
               "lines of sheets with no thickness were dropped (with the part's support they are scanned)", true},
    OddityText{"inverted_lobes", "lobes where a shell passes through itself, and is inside out, were dropped", true},
    OddityText{"overlapping_parts", "", true},
    OddityText{"filled_gaps", "gaps that contours and patterns left were filled with extra lines", false},
    OddityText{"thin_features_left", "features too thin for a contour were left unscanned, as thin_wall is off", false},
    OddityText{"gaps_left", "gaps between tracks were left unscanned, as thin_wall is off", false},
    OddityText{"areas_left", "hatch areas were left unscanned, as their pattern is none", false},
    OddityText{"gaps_not_filled", "gaps between tracks could not be filled, and stay unmelted", true},
};
static_assert(kOddityTexts.size() == static_cast<std::size_t>(Oddity::kGapNotFilled) + 1);

const OddityText& textOf(Oddity kind) { return kOddityTexts.at(static_cast<std::size_t>(kind)); }

}  // namespace

void FindingLog::add(const LayerHeader& layer, const Findings& findings) {
  for (const Finding& finding : findings) {
    LoggedFinding& entry = entries_[{finding.kind, finding.part, finding.other}];
    if (entry.count == 0 || layer.number < entry.layer)
      entry = {finding, layer.number, layer.z, entry.count, entry.squareMicrons};
    entry.count += finding.count;
    entry.squareMicrons += static_cast<std::uint64_t>(finding.area * 1e6);
  }
}

std::vector<LoggedFinding> FindingLog::all() const {
  std::vector<LoggedFinding> findings;
  for (const auto& [key, finding] : entries_) findings.push_back(finding);
  return findings;
}

std::optional<Count> countOf(Oddity kind) { return textOf(kind).count; }
const char* nameOf(Oddity kind) { return textOf(kind).name; }
bool isGrave(Oddity kind) { return textOf(kind).grave; }

std::string describe(const LoggedFinding& finding, const PlanHeader& header, bool withCount) {
  const Finding& first = finding.first;
  const std::string place = fmt::format("at ({:.3f}, {:.3f}) in layer {} (z = {:g} mm)", first.place.x * kMmPerGrid,
                                        first.place.y * kMmPerGrid, finding.layer, finding.z);
  const std::string part = partText(header, first.part);
  if (first.kind == Oddity::kOverlappingParts) {
    return fmt::format("{} overlaps {}, so what they share is exposed twice{}, first {}", part,
                       partText(header, first.other), withCount ? fmt::format(" in {} layers", finding.count) : "",
                       place);
  }
  const double area = withCount ? finding.area() : 0;
  return fmt::format("{}: {}{}{}, first {}", part, withCount ? fmt::format("{} ", finding.count) : "",
                     textOf(first.kind).sentence,
                     area > 0 ? fmt::format(" ({:.{}f} mm2)", area, area < 10 ? 3 : 0) : "", place);
}

}  // namespace burin
