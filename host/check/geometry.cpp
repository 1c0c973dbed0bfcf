#include "host/check/geometry.hpp"

#include <fmt/core.h>

#include "host/check/collisions.hpp"
#include "host/check/doubles.hpp"
#include "host/check/fill.hpp"
#include "host/check/rim.hpp"
#include "host/parts/level.hpp"
#include "host/run_state.hpp"

namespace burin {
namespace checking {
namespace {

struct Wording {
  const char* kind;
  const char* text;
};

constexpr std::array<Wording, static_cast<std::size_t>(Flaw::kCount)> kWordings{{
    {"gap", "part \"{}\" lacks a contour"},
    {"gap", "part \"{}\" lacks a hatch line"},
    {"gap", "part \"{}\" lacks a ring"},
    {"gap", "a thin wall of part \"{}\" has no line"},
    {"gap", "a wall of part \"{}\" has a void along its middle"},
    {"gap", "part \"{}\" is out of every mark's reach"},
    {"gap", "part \"{}\" lacks a line of its input"},
    {"double exposure", "part \"{}\" is hatched twice"},
    {"double exposure", "a line of part \"{}\" is scanned twice"},
    {"outside", "a mark lies outside part \"{}\""},
    {"beam", "a mark of part \"{}\" has another power or speed than its input gives"},
}};

Fault faultAt(const char* kind, const std::string& what, std::uint32_t part, Vec place) {
  return {kind, fmt::format("{}: {} at ({:.3f}, {:.3f})", kind, what, place.x, place.y), part, place};
}

/// By height, since older plans have no empty layers in a gap between parts.
const Height* heightAt(const BuildEntry& entry, double z) {
  const auto height = std::ranges::lower_bound(entry.heights, z - 1e-6, {}, &Height::z);
  return height != entry.heights.end() && height->z - z <= kSameHeight ? &*height : nullptr;
}

/// Adds every part of an entry, also those that have nothing at this height. Finished paths get the group's beams.
void readInput(const Build& build, const BuildEntry& entry, const CopyGroup& group, const Height* height,
               std::vector<InputPart>& parts) {
  SliceLayer slices;
  if (height != nullptr) slices = readPlaced(entry, *entry.source, height->firstSlice, height->endSlice);
  const std::size_t first = parts.size();
  bool hasSolid = false;
  const SlicePart nothing;
  for (std::uint32_t part = 0; part < entry.source->info().partNames.size(); ++part) {
    const auto found = std::ranges::lower_bound(slices.parts, part, {}, &SlicePart::part);
    const bool hasLoops = !entry.finished() && found != slices.parts.end() && found->part == part;
    parts.push_back({&entry, part, Solid(hasLoops ? *found : nothing, entry.settings->grow), {}});
    hasSolid = hasSolid || !parts.back().solid.empty();
  }
  const InputHatches rule = entry.finished() ? InputHatches::kKeep : entry.settings->inputHatches;
  for (const SlicePart& slice : slices.parts) {
    for (std::uint32_t path = 0; path < slice.paths.size(); ++path) {
      const PathTag tag = slice.tags[path];
      const bool strokes = tag.role == PathRole::kStrokes;
      if ((isLoop(tag.role) && !entry.finished()) || (strokes && rule == InputHatches::kDrop)) continue;
      const Beam* beam = entry.finished() ? &build.header().styles[group.sourceStyles[tag.style]].beam : nullptr;
      parts.at(first + slice.part + tag.part)
          .lines.add(slice.paths[path], tag.role, !strokes || rule == InputHatches::kKeep || !hasSolid, beam);
    }
  }
}

class LayerCheck {
 public:
  LayerCheck(const Build& build, std::span<const Style> styles, const LayerPlan& layer, bool guaranteed,
             GeometryScope& scope)
      : build_(build), styles_(styles), layer_(layer), guaranteed_(guaranteed), scope_(scope) {
    blocks_.fill(build.header().parts.size(), [&](const auto& put) {
      for (const Block& block : layer.blocks) put(block.part, &block);
    });
  }

  std::vector<Fault> run() {
    std::vector<InputPart> parts;
    for (const BuildEntry& entry : build_.entries()) {
      const Height* height = heightAt(entry, layer_.header.z);
      if (entry.isLabel && height == nullptr) continue;
      if (entry.isLabel) labelled_.insert(entry.firstPart);
      readInput(build_, entry, entry.groups[0], height, parts);
    }
    for (InputPart& part : parts) checkPart(part);
    for (const auto& [first, second, place] : collisionsOf(parts)) {
      faults_.push_back(faultAt("double exposure",
                                fmt::format(R"(part "{}" overlaps part "{}")", nameOfPart(first), nameOfPart(second)),
                                first, place));
    }
    return std::move(faults_);
  }

 private:
  /// A part that has no layer at this height counts too, where it collides both well above and well below. One that
  /// stands on another does not.
  std::vector<Collision> collisionsOf(std::vector<InputPart>& parts) const {
    std::vector<Collision> found = findCollisions(parts);
    const std::size_t own = parts.size();
    const auto withOthersAt = [&](std::ptrdiff_t steps) {
      parts.erase(parts.begin() + static_cast<std::ptrdiff_t>(own), parts.end());
      for (const BuildEntry& entry : build_.entries()) {
        const auto above = std::ranges::lower_bound(entry.heights, layer_.header.z, {}, &Height::z);
        if (!entry.finished() && heightAt(entry, layer_.header.z) == nullptr && above - entry.heights.begin() >= 2 &&
            entry.heights.end() - above >= 2)
          readInput(build_, entry, entry.groups[0], &above[steps], parts);
      }
      return parts.size() > own ? findCollisions(parts, own) : std::vector<Collision>{};
    };
    const std::vector<Collision> higher = withOthersAt(1);
    for (const Collision& lower : higher.empty() ? higher : withOthersAt(-2)) {
      const auto samePair = [&](const Collision& it) { return it.first == lower.first && it.second == lower.second; };
      if (std::ranges::any_of(higher, samePair)) found.push_back(lower);
    }
    return found;
  }

  [[nodiscard]] const std::string& nameOfPart(std::uint32_t row) const { return build_.header().parts[row].name; }

  [[nodiscard]] std::vector<LineFrames::Frame> framesOf(const BuildEntry& entry, const CopyGroup& group,
                                                        const LayerStrategy& strategy) const {
    std::vector<LineFrames::Frame> frames;
    const auto add = [&](LineFrames::Frame frame) {
      if (std::isfinite(frame.rotation) && std::ranges::count(frames, frame) == 0) frames.push_back(frame);
    };
    const auto number = static_cast<int>(layer_.header.number);
    if (const Height* height = heightAt(entry, layer_.header.z); guaranteed_ && height != nullptr) {
      // What is scanned on every n-th layer counts only those.
      const int every = everyOf(strategy, entry.support());
      const int own = height->ownLayer;
      if (own % every == 0) add({own / every, group.rotationAt(number, own / every)});
      if (own % every != 0 || !entry.support()) add({own, group.rotationAt(number, own)});
      return frames;
    }
    // Older releases turned every part by the build's layers.
    if (group.strategy == &build_.job().strategy || strategy.restrictionAngle > 0)
      add({number, layer_.header.rotation});
    add({number, std::fmod(strategy.initialLayerRotation + (number - 1) * strategy.interlayerRotation, 360)});
    return frames;
  }

  void noteScope(const InputPart& part, const Promise& promise) {
    (part.entry->finished() ? scope_.finishedPaths : scope_.givenLines) |= !part.lines.empty();
    if (part.solid.empty()) return;
    scope_.solids = true;
    scope_.bound |= promise.filled && promise.bounded;
    if (!promise.filled || !promise.bounded)
      (promise.filled ? scope_.unbounded : scope_.unfilled).insert(part.entry->partRow(part.part, 0));
  }

  void checkPart(InputPart& part) {
    const BuildEntry& entry = *part.entry;
    const Height* height = heightAt(entry, layer_.header.z);
    LayersAround around(entry, part.part, height);
    for (const CopyGroup& group : entry.groups) {
      std::vector<InputPart> own;
      if (group.sourceStyles != entry.groups[0].sourceStyles) readInput(build_, entry, group, height, own);
      checkCopies(own.empty() ? part : own[part.part], group, around);
    }
  }

  void checkCopies(InputPart& part, const CopyGroup& group, LayersAround& around) {
    const BuildEntry& entry = *part.entry;
    const auto number = static_cast<int>(layer_.header.number);
    const Promise promise(build_, entry, group, number, guaranteed_);
    const Deferral deferral(build_, around, group, promise);
    noteScope(part, promise);
    LineFrames frames{framesOf(entry, group, *promise.strategy), {}, {}};
    if (const double angle = promise.strategy->restrictionAngle; angle > 0)
      frames.nearestAllowed = {build_.job().machine.gasDirection - angle, build_.job().machine.gasDirection + angle};
    SheetMaker maker(layer_, frames);
    for (std::size_t copy = group.firstCopy; copy < group.endCopy; ++copy) {
      stopIfRequested();
      const std::uint32_t row = entry.partRow(part.part, copy);
      if (!entry.isLabel && labelled_.contains(row)) continue;
      if (blocks_[row].empty() && deferral.takesAll()) continue;
      if (part.solid.empty() && part.lines.areExactly(layer_, blocks_[row], styles_, entry.copies[copy])) continue;
      frames.shift = inMm(entry.copies[copy]);
      const Marks marks(layer_, blocks_[row], styles_, promise, maker);
      Subject subject{promise, part.solid, marks, deferral};
      part.lines.compare(subject, styles_);
      GapSearch search(subject);
      StrayCheck strays(subject);
      if (!part.solid.empty()) checkRim(subject, search);
      checkFill(subject, search, strays, maker);
      deferral.forEachBorder([&](const Line& border) { search.follow(border); });
      checkDoubles(subject);
      strays.finish();
      for (std::size_t flaw = 0; flaw < kWordings.size(); ++flaw) {
        const std::optional<Vec>& place = subject.flaws.placeOf(static_cast<Flaw>(flaw));
        if (!place) continue;
        const std::string what = fmt::format(fmt::runtime(kWordings[flaw].text), nameOfPart(row));
        faults_.push_back(faultAt(kWordings[flaw].kind, what, row, *place + frames.shift));
      }
    }
  }

  const Build& build_;
  std::span<const Style> styles_;
  const LayerPlan& layer_;
  bool guaranteed_;
  GeometryScope& scope_;
  Buckets<const Block*> blocks_;
  std::set<std::uint32_t> labelled_;  ///< rows of the parts whose labels are in this layer
  std::vector<Fault> faults_;
};

}  // namespace
}  // namespace checking

void GeometryScope::add(const GeometryScope& other) {
  solids |= other.solids;
  givenLines |= other.givenLines;
  finishedPaths |= other.finishedPaths;
  bound |= other.bound;
  unfilled.insert(other.unfilled.begin(), other.unfilled.end());
  unbounded.insert(other.unbounded.begin(), other.unbounded.end());
}

std::vector<Fault> checkGeometry(const Build& build, std::span<const Style> styles, const LayerPlan& layer,
                                 bool guaranteed, GeometryScope& scope) {
  return checking::LayerCheck(build, styles, layer, guaranteed, scope).run();
}

}  // namespace burin
