#include "host/parts/plate.hpp"

#include <fmt/core.h>

#include "host/geometry/repair.hpp"
#include "host/geometry/segments.hpp"
#include "host/geometry/snap.hpp"
#include "host/parts/level.hpp"
#include "host/run_state.hpp"

namespace burin {
namespace {

/// How far to the side (mm) a solid may be and still carry a part; and a support, which is only lines or points.
constexpr double kSolidReach = 0.1;
constexpr double kSupportReach = 1.5;
constexpr std::size_t kMostPartsNamed = 10;

/// The first layer in which a part of a file, or a loose piece of a mesh, has anything.
struct Start {
  const BuildEntry* entry;
  const Height* height;
  SlicePart slice;
  std::uint32_t part;
  double bottom;
  bool isPiece = false;
};

std::vector<Start> findStarts(const BuildEntry& entry) {
  // Finished paths are kept as one, whatever parts they name.
  std::vector<bool> seen(entry.finished() ? 1 : entry.source->info().partNames.size());
  const auto& body = entry.source->info().body;
  std::vector<Start> starts;
  for (auto height = entry.heights.begin(); height != entry.heights.end() && starts.size() < seen.size(); ++height) {
    stopIfRequested();
    for (SlicePart& slice : readPlaced(entry, *entry.source, height->firstSlice, height->endSlice).parts) {
      if (slice.paths.points.empty() || slice.part >= seen.size() || seen[slice.part]) continue;
      seen[slice.part] = true;
      const std::uint32_t part = slice.part + slice.tags[0].part;
      starts.push_back({&entry, &*height, std::move(slice), part,
                        body && height == entry.heights.begin() ? (*body)[0] + entry.lift : height->bottom()});
    }
  }
  return starts;
}

/// Adds the starts of the pieces of a mesh that begin above its first layer.
void addPieceStarts(const BuildEntry& entry, std::vector<Start>& starts) {
  const auto planeOf = [](const Height& height) { return height.z - height.thickness / 2; };
  for (const LoosePiece& piece : entry.source->info().loosePieces) {
    const double bottom = piece.bottom + entry.lift;
    const auto first = std::ranges::upper_bound(entry.heights, bottom, {}, planeOf);
    const Box around = piece.box.grown(static_cast<std::int32_t>(kTouching));
    const auto isWithin = [&](GridPoint point) { return around.meets(boxOf(point, point)); };
    // A piece's bottom may be only that of its box.
    constexpr std::ptrdiff_t kMostLayersSearched = 50;
    SlicePart all;
    auto height = first;
    for (; height != entry.heights.end() && height - first < kMostLayersSearched; ++height) {
      SliceLayer layer;
      entry.source->read(height->firstSlice, layer);
      all = std::move(layer.part(0));
      if (std::ranges::any_of(all.paths.points, isWithin)) break;
    }
    if (height == entry.heights.begin() || height == entry.heights.end() || height - first == kMostLayersSearched)
      continue;
    if (std::ranges::any_of(starts, [&](const Start& start) { return start.height == &*height && !start.isPiece; }))
      continue;
    const SlicePart placed = readPlaced(entry, *entry.source, height->firstSlice, height->endSlice).part(0);
    SlicePart own;
    for (std::uint32_t path = 0; path < all.paths.size(); ++path) {
      if (!std::ranges::all_of(all.paths[path], isWithin)) continue;
      append(own.paths.points, placed.paths[path]);
      own.endPath(all.tags[path]);
    }
    if (!own.paths.empty())
      starts.push_back({&entry, &*height, std::move(own), 0, height == first ? bottom : height->bottom(), true});
  }
}

/// What one part has in one layer, for asking whether something stands on it.
class Footing {
 public:
  Footing(const BuildEntry& entry, const SlicePart& slice) : box_(boxOf(slice.paths.points)) {
    reach_ = gridLength(entry.support() || entry.finished() ? kSupportReach : kSolidReach);
    for (std::uint32_t path = 0; path < slice.paths.size(); ++path) {
      const PathRole role = slice.tags[path].role;
      forEachSegment(slice.paths[path], role == PathRole::kStrokes, [&](Segment edge) {
        edges_.add(std::array{edge.from, edge.to});
      });
      if (slice.paths[path].size() == 1) edges_.add(std::array{slice.paths[path][0], slice.paths[path][0]});
      if (!isLoop(role)) reach_ = gridLength(kSupportReach);
    }
    repair(slice.paths.view(), slice.tags, solid_);
    edgeIndex_.reset(edges_.view());
    solidIndex_.reset(solid_.view());
  }

  /// `other` is moved by `shift`.
  bool meets(Footing& other, GridPoint shift) {
    const auto reach = static_cast<std::int32_t>(reach_);
    if (!box_.grown(reach).meets(other.box_.shifted(shift))) return false;
    for (std::uint32_t index = 0; index < other.edges_.size(); ++index) {
      const Segment edge{shifted(other.edges_[index][0], shift), shifted(other.edges_[index][1], shift)};
      bool near = solidIndex_.windingAt(edge.from) > 0;
      edgeIndex_.forEachLoopIn(boxOf(edge.from, edge.to).grown(reach), [&](std::uint32_t own) {
        near = near || distanceBetween(edge, Segment{edges_[own][0], edges_[own][1]}) <= reach_;
      });
      if (near) return true;
    }
    return std::ranges::any_of(edges_.points, [&](GridPoint point) {
      return other.solidIndex_.windingAt(shifted(point, {-shift.x, -shift.y})) > 0;
    });
  }

 private:
  Box box_;
  double reach_;
  Paths edges_;
  Area solid_;
  LoopIndex edgeIndex_, solidIndex_;
};

class Footings {
 public:
  explicit Footings(const Build& build) : build_(build) {}

  /// The first copy of a part that has nothing under it.
  std::optional<std::size_t> firstInTheAir(const Start& start) {
    Footing own(*start.entry, start.slice);
    for (std::size_t copy = 0; copy < start.entry->copies.size(); ++copy) {
      stopIfRequested();
      const auto carries = [&](const BuildEntry& entry) {
        return this->carries(entry, *start.height, own, start.entry->copies[copy]);
      };
      if (std::ranges::none_of(build_.entries(), carries)) return copy;
    }
    return std::nullopt;
  }

 private:
  bool carries(const BuildEntry& entry, const Height& height, Footing& part, GridPoint shift) {
    const auto above = std::ranges::lower_bound(entry.heights, height.layer, {}, &Height::layer);
    if (above == entry.heights.begin()) return false;
    // A support that is scanned only on every other layer ends up to one of its own below the part.
    const Height& below = above[-1];
    if (height.bottom() - below.z > below.thickness - kSameHeight) return false;
    const auto [known, isNew] = footings_.try_emplace(&below);
    if (isNew) {
      for (const SlicePart& slice : readPlaced(entry, *entry.source, below.firstSlice, below.endSlice).parts) {
        if (!slice.paths.points.empty()) known->second.push_back(std::make_unique<Footing>(entry, slice));
      }
    }
    for (const auto& footing : known->second) {
      for (const GridPoint own : entry.copies) {
        if (footing->meets(part, {shift.x - own.x, shift.y - own.y})) return true;
      }
    }
    return false;
  }

  const Build& build_;
  std::map<const Height*, std::vector<std::unique_ptr<Footing>>> footings_;
};

std::string partAt(const Build& build, const Start& start, std::size_t copy) {
  const PlatePoint place = toPlate(start.slice.paths.points[0], start.entry->copies[copy]);
  return fmt::format("{}{} starts at ({:.3f}, {:.3f}) in layer {} (z = {:g} mm)", start.isPiece ? "a body in " : "",
                     partText(build.header(), start.entry->partRow(start.part, copy)), place.x, place.y,
                     start.height->layer, start.height->z);
}

void keepFirst(std::vector<std::string> messages, const char* what, std::vector<std::string>& warnings) {
  const std::size_t count = messages.size();
  messages.resize(std::min(count, kMostPartsNamed));
  if (count > kMostPartsNamed) messages.push_back(fmt::format("{} more parts {}", count - kMostPartsNamed, what));
  warnings.insert(warnings.end(), messages.begin(), messages.end());
}

void warnOfPlaces(const Build& build, std::vector<std::string>& warnings) {
  std::vector<Start> starts;
  for (const BuildEntry& entry : build.entriesOfFiles()) {
    std::ranges::move(findStarts(entry), std::back_inserter(starts));
    addPieceStarts(entry, starts);
  }
  // Many slicers label the first layer with its bottom. That does no harm while all parts are labelled so.
  const bool someStandOnThePlate =
      std::ranges::any_of(starts, [](const Start& start) { return std::abs(start.height->bottom()) <= kSameHeight; });
  std::vector<std::string> sunk;
  std::vector<std::string> floating;
  Footings footings(build);
  for (const Start& start : starts) {
    const auto& body = start.entry->source->info().body;
    const Height& height = *start.height;
    const double bottom = start.bottom;
    if (!start.isPiece && (height.z < -kSameHeight || (height.z <= kSameHeight && (body || someStandOnThePlate)))) {
      sunk.push_back(
          fmt::format("{}: it reaches {:.4g} mm below the plate. Set the part's drop to true, or translate it up",
                      partAt(build, start, 0), -bottom));
    }
    if (height.bottom() < height.thickness / 2 + kSameHeight || bottom < height.thickness / 2) continue;
    // The members of one file of finished paths are pieces of each other, such as a part's skin and its core.
    const auto isLowerMember = [&](const Start& other) {
      return other.entry->settings == start.entry->settings && other.height->layer < height.layer;
    };
    if (start.entry->finished() && std::ranges::any_of(starts, isLowerMember)) continue;
    if (const std::optional<std::size_t> copy = footings.firstInTheAir(start)) {
      floating.push_back(
          fmt::format("{}: it is in the air, {:.4g} mm above the plate with nothing under it. Add "
                      "supports, or set the part's drop to true",
                      partAt(build, start, *copy), bottom));
    }
  }
  keepFirst(std::move(sunk), "lie below the plate", warnings);
  keepFirst(std::move(floating), "start in the air", warnings);
}

void warnOfUnevenLayers(const Build& build, std::vector<std::string>& warnings) {
  const BuildEntry* finest = nullptr;
  double usual = Bounds::kFar;
  for (const BuildEntry& entry : build.entries()) {
    const double own = usualThickness(entry.heights) / entry.layerStep;
    if (own == 0 || own >= usual - kSameHeight) continue;
    usual = own;
    finest = &entry;
  }
  const auto isUneven = [&](int layer) {
    return std::abs(build.layer(layer).thickness - usual) > std::max(0.0015, 0.05 * usual);
  };
  const Height* first = nullptr;
  const BuildEntry* cause = nullptr;
  for (const BuildEntry& entry : build.entries()) {
    const auto found = std::ranges::find_if(entry.heights, isUneven, &Height::layer);
    if (found == entry.heights.end() || (first != nullptr && found->layer >= first->layer)) continue;
    first = &*found;
    cause = &entry;
  }
  if (first == nullptr) return;
  int count = 0;
  for (int layer = 1; layer <= build.layerCount(); ++layer) count += isUneven(layer) ? 1 : 0;
  const auto nameOf = [&](const BuildEntry& entry) {
    return entry.source->info().partNames.empty() ? entry.source->info().path
                                                  : partText(build.header(), entry.firstPart);
  };
  warnings.push_back(fmt::format(
      "{}: its heights make uneven layers: layer {} (z = {:g} mm) is {:g} mm thick, where {} are "
      "{:g} mm. {} of the build's {} layers differ so",
      nameOf(*cause), first->layer, first->z, build.layer(first->layer).thickness,
      cause == finest ? "most of its layers" : "those of " + nameOf(*finest), usual, count, build.layerCount()));
}

void warnOfShortSupports(const Build& build, std::vector<std::string>& warnings) {
  std::vector<std::string> messages;
  for (const BuildEntry& entry : build.entriesOfFiles()) {
    const auto& body = entry.source->info().body;
    if (!entry.support() || entry.layerStep == 1 || !body || entry.heights.empty()) continue;
    const double top = (*body)[1] + entry.lift;
    if (top - entry.heights.back().z <= build.job().layerThickness / 2 + kSameHeight) continue;
    messages.push_back(
        fmt::format("{}: the support reaches z = {:g} mm, but with its layer_thickness its last layer is at {:g} mm, "
                    "so what stands "
                    "on it starts on powder. Use strategy.support.every instead",
                    partText(build.header(), entry.firstPart), tidyLength(top), entry.heights.back().z));
  }
  keepFirst(std::move(messages), "are supports that end short", warnings);
}

}  // namespace

std::vector<std::string> plateWarnings(const Build& build) {
  std::vector<std::string> warnings;
  warnOfPlaces(build, warnings);
  warnOfUnevenLayers(build, warnings);
  warnOfShortSupports(build, warnings);
  return warnings;
}

}  // namespace burin
