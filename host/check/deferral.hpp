// With `every`, a layer leaves to a later one what goes on up to it. This works out where, from the raw input.
#pragma once

#include <functional>
#include <map>

#include "host/check/promise.hpp"
#include "host/check/solid.hpp"

namespace burin::checking {

/// One part's input at the heights round one of its own, read when it is first needed.
class LayersAround {
 public:
  struct Input {
    SlicePart slice;
    Solid solid;
    LineIndex lines;
  };

  /// `height` is null if the part has no layer here.
  LayersAround(const BuildEntry& ofPart, std::uint32_t part, const Height* height)
      : entry(ofPart), own(height), part_(part) {}

  /// Null beyond the part's ends.
  [[nodiscard]] const Height* heightAt(int offset) const;
  const Input& inputAt(int offset);

  const BuildEntry& entry;
  const Height* const own;

 private:
  std::uint32_t part_;
  std::map<int, Input> inputs_;
};

/// Where a layer may lack marks. It errs towards more: it knows nothing of regions.
class Deferral {
 public:
  Deferral() = default;
  Deferral(const Build& build, LayersAround& around, const CopyGroup& group, const Promise& promise);

  /// How far within it a place lies; negative outside. It is right within `range` of 0, and else no further from 0.
  [[nodiscard]] double depthAt(Vec place, double range) const;
  /// Whether a line of the pattern may be lacking at a place. What is scanned ends in a border of its own.
  [[nodiscard]] bool takesFillAt(Vec place) const { return depthAt(place, border_) >= -border_; }
  /// A support leaves its contours and its input's lines too; a core only its fill.
  [[nodiscard]] bool takesLines() const { return withLines_; }
  /// Whether it is a support that is just the same until it is scanned.
  [[nodiscard]] bool takesAll() const { return takesAll_; }
  /// Visits lines just outside it, along the edges of other layers.
  void forEachBorder(const std::function<void(const Line&)>& visit) const;

 private:
  /// What is `inset` deep in a solid; or, if that is negative, so near the solid or the lines.
  struct Condition {
    const LayersAround::Input* input;
    double inset;
    bool isOwn;
  };

  std::vector<Condition> conditions_;
  double border_ = 0;
  bool withLines_ = false, takesAll_ = false;
};

}  // namespace burin::checking
