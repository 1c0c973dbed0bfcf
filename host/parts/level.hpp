#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <tuple>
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
  Level(const BuildEntry& entry, std::size_t index) : entry_(entry), height_(entry.heights[index]) {}

  [[nodiscard]] const Height& height() const { return height_; }
  const std::vector<Outline>& outlines();
  const Area& futureHoles();

  /// The part, the side (-1 below, 1 above), and the range of slopes of a terrace.
  using Key = std::tuple<std::uint32_t, int, double, double>;

  template <class Make>
  const Area& remembered(const Key& key, const Make& make) {
    std::unique_lock lock(mutex_);
    Lazy<Area>& area = areas_[key];
    lock.unlock();
    return area.get(make);
  }

 private:
  const BuildEntry& entry_;
  const Height& height_;
  Lazy<std::vector<Outline>> outlines_;
  Lazy<Area> futureHoles_;
  std::mutex mutex_;
  std::map<Key, Lazy<Area>> areas_;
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
