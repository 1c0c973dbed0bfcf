#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "host/parts/build.hpp"

namespace burin {

/// One part at one height, turned, scaled and repaired, but not yet moved to its place: its copies share it.
struct Outline {
  std::uint32_t part = 0;  ///< within its file
  Area solid;
  Paths lines;  ///< what is scanned as it is
  std::vector<PathTag> tags;
  Box box;
  Tally tally;
  Findings findings;  ///< by part within the file
};

/// A value that the first thread to need it computes.
template <class T>
class Lazy {
 public:
  template <class Make>
  const T& get(const Make& make) {
    const std::lock_guard lock(mutex_);
    if (!value_) value_ = make();
    return *value_;
  }
  /// Waits for a thread that is computing it.
  bool isKnown() {
    const std::lock_guard lock(mutex_);
    return value_.has_value();
  }

 private:
  std::mutex mutex_;
  std::optional<T> value_;
};

inline Bounds onPlate(const Box& box, GridPoint shift) {
  return {vecOf(toPlate({box.minX, box.minY}, shift)), vecOf(toPlate({box.maxX, box.maxY}, shift))};
}

/// Reads one height of an entry, and scales and turns its paths.
SliceLayer readPlaced(const BuildEntry& entry, const SliceSource& source, std::uint32_t firstSlice,
                      std::uint32_t endSlice);

/// One height of one entry. The layers near it share what it has worked out, for as long as they hold it.
class Level {
 public:
  Level(const BuildEntry& entry, std::size_t index) : entry_(entry), index_(index), height_(entry.heights[index]) {}

  /// Among the heights of its entry.
  [[nodiscard]] std::size_t index() const { return index_; }
  [[nodiscard]] const Height& height() const { return height_; }
  const std::vector<Outline>& outlines();
  const Area& futureHoles();

  /// Names an area that is made from the faces of one part, of this level or of several.
  struct Key {
    enum class Kind { kFlatterThan, kTerrace, kFromBlockStart, kToBlockEnd, kZone };

    Kind kind;
    std::uint32_t part;
    int side;  ///< -1 below, 1 above
    double lowAngle, highAngle;
    int levels;

    // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 takes the 0 of the generated comparison for a pointer
    friend auto operator<=>(const Key&, const Key&) = default;
  };
  /// Null for an empty area. Many keys may name the same one.
  using SharedArea = std::shared_ptr<const Area>;

  Lazy<SharedArea>& remembered(const Key& key) {
    const std::lock_guard lock(mutex_);
    return areas_[key];
  }
  /// How far a part draws back towards a side.
  Lazy<double>& retreat(std::uint32_t part, int side) {
    const std::lock_guard lock(mutex_);
    return retreats_[{part, side}];
  }
  /// What a part's core has in common on the layers that are hatched as one with this, the last of them.
  Lazy<Area>& thickCore(std::uint32_t part, const CopyGroup& group) {
    const std::lock_guard lock(mutex_);
    return thickCores_[{part, group.firstCopy}];
  }

 private:
  const BuildEntry& entry_;
  std::size_t index_;
  const Height& height_;
  Lazy<std::vector<Outline>> outlines_;
  Lazy<Area> futureHoles_;
  std::mutex mutex_;
  std::map<Key, Lazy<SharedArea>> areas_;
  std::map<std::pair<std::uint32_t, int>, Lazy<double>> retreats_;
  std::map<std::pair<std::uint32_t, std::size_t>, Lazy<Area>> thickCores_;
};

/// The levels of an entry around one of its layers.
struct LevelWindow {
  const BuildEntry* entry = nullptr;
  std::vector<std::shared_ptr<Level>> levels;
  int centre = 0;

  /// Null beyond the entry's ends.
  [[nodiscard]] Level* at(int offset) const {
    const auto index = static_cast<std::size_t>(centre) + static_cast<std::size_t>(offset);
    return index < levels.size() ? levels[index].get() : nullptr;
  }
};

/// Hands out windows for layers, keeping only the levels that the next layer would share. Not thread-safe.
class LevelCache {
 public:
  explicit LevelCache(const Build& build) : build_(build), levels_(build.entries().size()) {}

  /// One window for each entry that has a share in the layer.
  std::vector<LevelWindow> windowsFor(int layer);

 private:
  const Build& build_;
  std::vector<std::map<std::size_t, std::shared_ptr<Level>>> levels_;
};

}  // namespace burin
