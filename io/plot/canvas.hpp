#pragma once

#include <cairo.h>

#include <array>
#include <memory>
#include <string>

#include "kernels/vec.hpp"

namespace burin {

using Colour = std::array<double, 3>;

constexpr Colour kInk{0.11, 0.14, 0.19};
constexpr Colour kWhite{1, 1, 1};

struct TextStyle {
  double size = 13;
  double anchor = 0;  ///< 0 if the text starts at its place, 0.5 if it is centred there, 1 if it ends there
  Colour colour = kInk;
};

/// A white sheet, in pixels from its top left corner. In SVG, text stays text, and lies over all else.
class Canvas {
 public:
  Canvas(bool svg, Vec size);
  Canvas(const Canvas&) = delete;
  Canvas& operator=(const Canvas&) = delete;

  [[nodiscard]] cairo_t* pen() const { return pen_.get(); }
  void moveTo(Vec place) const { cairo_move_to(pen(), place.x, place.y); }
  void lineTo(Vec place) const { cairo_line_to(pen(), place.x, place.y); }
  void addRectangle(Vec corner, Vec size) const { cairo_rectangle(pen(), corner.x, corner.y, size.x, size.y); }
  void addCircle(Vec centre, double radius) const;
  /// A triangle that points along a unit vector.
  void addArrowhead(Vec centre, Vec along, double length) const;
  void stroke(const Colour& colour, double width, double opacity = 1) const;
  void fill(const Colour& colour, double opacity = 1) const;

  /// Users' text as it can be drawn: a letter that the font lacks becomes its number, as all would be the same box.
  [[nodiscard]] std::string legible(const std::string& text) const;
  /// These take what legible() gives. A place is on the base line.
  [[nodiscard]] double widthOf(const std::string& text, double size) const;
  void write(Vec place, const std::string& text, const TextStyle& style = {});

  /// The bytes of the file.
  std::string finish();

 private:
  bool svg_;
  std::string bytes_, svgText_;
  std::unique_ptr<cairo_surface_t, void (*)(cairo_surface_t*)> surface_;
  std::unique_ptr<cairo_t, void (*)(cairo_t*)> pen_;
};

}  // namespace burin
