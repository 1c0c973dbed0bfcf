// What the readers share.
#pragma once

#include <map>

#include "host/limits.hpp"
#include "io/files/text.hpp"
#include "io/slices/readers.hpp"
#include "kernels/vectorised.hpp"

namespace burin {

/// False for NaN too.
inline bool withinReach(double mm) { return std::abs(mm) <= kMaxCoordinateMm; }

inline std::string whyOutOfReach(double x, double y) {
  if (!std::isfinite(x) || !std::isfinite(y)) return "a coordinate is not a finite number";
  return fmt::format(
      "the point ({:g}, {:g}) mm is beyond the limit of {} mm from the origin; if the units are wrong, set the part's "
      "unit",
      x, y, kMaxCoordinateMm);
}

/// `fail(cause)` must throw.
template <class Fail>
GridPoint gridPointOf(double x, double y, const Fail& fail) {
  if (!withinReach(x) || !withinReach(y)) fail(whyOutOfReach(x, y));
  return {roundToGrid(x * kGridPerMm), roundToGrid(y * kGridPerMm)};
}

template <class Number>
BURIN_VECTORISED bool allSmallerThan(std::string_view bytes, float limit) noexcept {
  int stray = 0;
  for (std::size_t i = 0; i < bytes.size() / sizeof(Number); ++i)
    stray |= std::abs(static_cast<float>(ByteCursor::valueAt<Number>(bytes, i))) < limit ? 0 : 1;
  return stray == 0;
}

template <class Number>
BURIN_VECTORISED void convertPoints(std::string_view bytes, double unit, std::span<GridPoint> out) noexcept {
  const auto gridAt = [&](std::size_t i) {
    return roundToGrid(ByteCursor::valueAt<Number>(bytes, i) * unit * kGridPerMm);
  };
  for (std::size_t i = 0; i < out.size(); ++i) out[i] = {gridAt(2 * i), gridAt(2 * i + 1)};
}

/// Appends pairs of binary numbers of one type, times `unit`.
template <class Number, class Fail>
void appendPoints(std::string_view bytes, double unit, Paths& paths, const Fail& fail) {
  const std::size_t count = bytes.size() / sizeof(Number) / 2;
  if (paths.points.size() + count > limits::kPointsPerLayer)
    fail(fmt::format("the layer has more than {} points, which is the limit", limits::kPointsPerLayer));
  if (!allSmallerThan<Number>(bytes, static_cast<float>(kMaxCoordinateMm / unit))) {
    const auto valueAt = [&](std::size_t i) { return ByteCursor::valueAt<Number>(bytes, i) * unit; };
    for (std::size_t i = 0; i < count; ++i) gridPointOf(valueAt(2 * i), valueAt(2 * i + 1), fail);
  }
  paths.points.resize(paths.points.size() + count);
  convertPoints<Number>(bytes, unit, {paths.points.data() + paths.points.size() - count, count});
}

/// Adds the top of a source's next layer.
template <class Fail>
void addHeight(SourceInfo& info, double z, const Fail& fail) {
  if (!withinReach(z))
    fail(fmt::format("the height {:g} mm is not within {} mm of the plate; if the units are wrong, set the part's unit",
                     z, kMaxCoordinateMm));
  if (!info.heights.empty() && z < info.heights.back() - 1e-4) {
    fail(fmt::format("the layer at z = {:g} mm follows one at {:g} mm, but layers must rise", z, info.heights.back()));
  }
  if (info.heights.size() == limits::kLayers)
    fail(fmt::format("there are more than {} layers, which is the limit", limits::kLayers));
  info.heights.push_back(info.heights.empty() ? z : std::max(z, info.heights.back()));
}

/// Numbers things in the order in which they first come.
template <class Key>
class Numbering {
 public:
  template <class Fail>
  std::uint32_t add(const Key& key, const char* what, const Fail& fail) {
    const auto [place, isNew] = numbers_.try_emplace(key, size32(keys_));
    if (isNew) keys_.push_back(key);
    if (keys_.size() > limits::kParts)
      fail(fmt::format("there are more than {} {}, which is the limit", limits::kParts, what));
    return place->second;
  }
  /// Of a key that has been added.
  [[nodiscard]] std::uint32_t operator[](const Key& key) const { return numbers_.at(key); }
  [[nodiscard]] const std::vector<Key>& keys() const { return keys_; }

 private:
  std::map<Key, std::uint32_t> numbers_;
  std::vector<Key> keys_;
};

template <class Fail>
void checkStyle(const SourceStyle& style, const Fail& fail) {
  if (style.power && !(*style.power >= 0 && *style.power <= limits::kPower))
    fail(fmt::format("the power {:g} W is not from 0 to {}", *style.power, limits::kPower));
  if (style.speed && !(*style.speed >= 0.001 && *style.speed <= 1e6))
    fail(fmt::format("the speed {:g} mm/s is not from 0.001 to 1000000", *style.speed));
  if (style.diameter && !(*style.diameter > 0 && *style.diameter <= 20))
    fail(fmt::format("the spot size {:g} mm is not above 0 and up to 20", *style.diameter));
}

/// The name of a file without its folder and extension, for a part that has no other.
inline std::string stemOf(const std::string& path) {
  const fs::path bare = fs::path(path).has_filename() ? fs::path(path) : fs::path(path).parent_path();
  return bare.stem().string();
}

/// The last run of digits in a file's name, which numbers its layer; 0 if there is none.
int layerNumberOf(const std::string& name);
bool isLayerFile(const std::string& name);
/// A folder's own entry in an archive, or a file such as macOS adds to one.
bool isHiddenMember(const std::string& name);

}  // namespace burin
