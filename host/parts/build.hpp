#pragma once

#include <cassert>
#include <deque>
#include <functional>
#include <memory>
#include <vector>

#include "host/parts/heights.hpp"
#include "host/parts/styles.hpp"
#include "host/plan.hpp"
#include "host/slices.hpp"

namespace burin {

/// For each variant of a strategy, the rotation of each layer; empty where no direction is restricted.
using RestrictedRotations = std::vector<std::vector<double>>;

/// Successive copies of an entry that have one strategy: all of them, or one of an array that varies.
struct CopyGroup {
  const Strategy* strategy = nullptr;
  std::size_t firstCopy = 0, endCopy = 0;
  std::vector<std::uint32_t> sourceStyles;  ///< rows for the file's own styles; empty if it is hatched anew
  std::vector<StrategyStyles> styles;       ///< by variant of the strategy; empty for finished paths
  std::shared_ptr<const RestrictedRotations> restrictedRotations;

  [[nodiscard]] std::size_t size() const { return endCopy - firstCopy; }
  [[nodiscard]] const StrategyStyles& stylesAt(int layer) const { return styles.at(strategy->variantAt(layer)); }
  /// Of a part's `ownLayer`th layer, which lies in that layer of the build.
  [[nodiscard]] double rotationAt(int layer, int ownLayer) const;
};

/// One entry of the job's parts: a file, which may hold several parts, and its copies.
struct BuildEntry {
  const PartSettings* settings = nullptr;
  std::shared_ptr<const SliceSource> source, futureHoles;
  std::vector<Height> heights;
  double lift = 0;  ///< added to the heights of the file
  std::vector<GridPoint> copies;
  std::vector<CopyGroup> groups;
  std::uint32_t firstPart = 0;
  int layerStep = 1;     ///< how many of the job's layers each of its own is thick
  bool isLabel = false;  ///< it is the number on top of one copy of another entry, and has that copy's row
  int reachBelow = 0, reachAbove = 0;  ///< how many of its other layers a layer's regions depend on
  double resolution = 0;               ///< mm that its outlines were rounded to, as scaled; only for skins

  [[nodiscard]] bool support() const { return settings->support || source->info().support; }
  [[nodiscard]] bool finished() const { return !source->info().styles.empty(); }
  [[nodiscard]] const CopyGroup& groupOf(std::size_t copy) const { return groups[groups.size() == 1 ? 0 : copy]; }
  [[nodiscard]] std::uint32_t partRow(std::uint32_t sourcePart, std::size_t copy) const {
    return firstPart + sourcePart * size32(copies) + static_cast<std::uint32_t>(copy);
  }
};

/// How messages name a row of the parts.
std::string partText(const PlanHeader& header, std::uint32_t row);

/// The strategy of each row of the parts, worked out from a plan's header alone.
std::vector<const Strategy*> strategiesOfParts(const PlanHeader& header);

/// Opens `file`, which is the part's own or that of its future holes.
using SourceOpener = std::function<Sources(const std::string& file, const PartSettings&, const Job&)>;

/// A job with its files opened: the layers merged by height, and the parts and styles numbered. It holds no geometry.
class Build {
 public:
  Build(Job job, const SourceOpener& open);
  Build(const Build&) = delete;
  Build& operator=(const Build&) = delete;

  [[nodiscard]] const PlanHeader& header() const { return header_; }
  [[nodiscard]] const Job& job() const { return header_.job; }
  /// Those of the job's files, and then the labels.
  [[nodiscard]] const std::vector<BuildEntry>& entries() const { return entries_; }
  [[nodiscard]] std::span<const BuildEntry> entriesOfFiles() const { return std::span(entries_).first(fileEntries_); }
  /// These two take a row of the header's parts.
  [[nodiscard]] const BuildEntry& entryOfPart(std::uint32_t row) const;
  /// The usual one, if its layers differ.
  [[nodiscard]] double layerThicknessOfPart(std::uint32_t row) const;
  /// Of its files, and of how their heights were mended.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }
  [[nodiscard]] int layerCount() const { return static_cast<int>(layers_.size()); }
  [[nodiscard]] const LayerHeader& layer(int number) const {
    assert(number >= 1 && number <= layerCount());
    return layers_[static_cast<std::size_t>(number - 1)];
  }

  [[nodiscard]] std::span<const AdjacentTimes> adjacentTimes() const { return styles_.adjacentTimes(); }

  /// Narrows a range to the layers there are. Throws InputError if it starts beyond them.
  [[nodiscard]] LayerRange clamp(LayerRange range) const;

 private:
  void addFile(const PartSettings& settings, const SourceOpener& open);
  void placeInHeight(std::span<BuildEntry> entries);
  void addParts(BuildEntry& entry, Vec shift);
  void addStyles(BuildEntry& entry);
  void addLabels();
  void numberLayers();

  PlanHeader header_;
  std::vector<BuildEntry> entries_;
  std::size_t fileEntries_ = 0;
  std::deque<PartSettings> labelSettings_;
  std::vector<LayerHeader> layers_;
  std::vector<std::string> warnings_;
  StyleTable styles_;
};

}  // namespace burin
