#pragma once

#include <optional>

#include "host/bounds.hpp"
#include "io/plot/canvas.hpp"

namespace burin {

/// Where a window of the plate lies in a picture, with room round it for a title and axes.
class Viewport {
 public:
  /// With that room, the longer side is `longerSide` pixels. `ruler` only measures the text.
  Viewport(const Bounds& window, double longerSide, const Canvas& ruler);

  [[nodiscard]] const Bounds& window() const { return window_; }
  /// Pixels for each mm.
  [[nodiscard]] double scale() const { return scale_; }
  [[nodiscard]] Vec pixelOf(Vec place) const {
    return corner_ + Vec{place.x - window_.low.x, window_.high.y - place.y} * scale_;
  }
  /// The window, in pixels.
  [[nodiscard]] Bounds frame() const { return {corner_, corner_ + window_.size() * scale_}; }
  /// Of the frame and the room round it.
  [[nodiscard]] Vec size() const;

  /// The part of a line that lies in the window or just round it, in pixels. Cairo's numbers overflow far outside.
  [[nodiscard]] std::optional<std::array<Vec, 2>> visible(Vec from, Vec to) const;

  /// The frame, with ticks and their places in mm.
  void drawAxes(Canvas& canvas) const;

 private:
  Bounds window_;
  Vec corner_;
  double scale_ = 1;
  double tickStep_ = 1;
};

}  // namespace burin
