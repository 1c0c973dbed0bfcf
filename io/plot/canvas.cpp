#include "io/plot/canvas.hpp"

#include <cairo-svg.h>
#include <fmt/format.h>

#include <numbers>
#include <stdexcept>

#include "io/files/text.hpp"

namespace burin {
namespace {

cairo_status_t collectBytes(void* text, const unsigned char* data, unsigned length) {
  static_cast<std::string*>(text)->append(reinterpret_cast<const char*>(data), length);
  return CAIRO_STATUS_SUCCESS;
}

bool hasGlyph(cairo_t* pen, const std::string& letter) {
  cairo_glyph_t* glyphs = nullptr;
  int count = 0;
  const cairo_status_t status = cairo_scaled_font_text_to_glyphs(cairo_get_scaled_font(pen), 0, 0, letter.c_str(), -1,
                                                                 &glyphs, &count, nullptr, nullptr, nullptr);
  const bool found = status == CAIRO_STATUS_SUCCESS && count == 1 && glyphs[0].index != 0;
  cairo_glyph_free(glyphs);
  return found;
}

/// Cairo gives up the whole picture for one of these.
bool isNoCharacter(char32_t point) {
  return (point & 0xFFFE) == 0xFFFE || (point >= 0xFDD0 && point <= 0xFDEF) || (point >= 0xD800 && point <= 0xDFFF);
}

}  // namespace

Canvas::Canvas(bool svg, Vec size)
    : svg_(svg),
      surface_(svg ? cairo_svg_surface_create_for_stream(collectBytes, &bytes_, size.x, size.y)
                   : cairo_image_surface_create(CAIRO_FORMAT_RGB24, static_cast<int>(size.x), static_cast<int>(size.y)),
               cairo_surface_destroy),
      pen_(cairo_create(surface_.get()), cairo_destroy) {
  cairo_set_source_rgb(pen(), 1, 1, 1);
  cairo_paint(pen());
  cairo_set_line_join(pen(), CAIRO_LINE_JOIN_BEVEL);
  cairo_select_font_face(pen(), "sans-serif", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
  cairo_font_options_t* font = cairo_font_options_create();
  cairo_font_options_set_antialias(font, CAIRO_ANTIALIAS_GRAY);
  cairo_font_options_set_hint_metrics(font, CAIRO_HINT_METRICS_OFF);  // so that widths go with the size
  cairo_set_font_options(pen(), font);
  cairo_font_options_destroy(font);
}

void Canvas::addCircle(Vec centre, double radius) const {
  cairo_new_sub_path(pen());
  cairo_arc(pen(), centre.x, centre.y, radius, 0, 2 * std::numbers::pi);
  cairo_close_path(pen());
}

void Canvas::addArrowhead(Vec centre, Vec along, double length) const {
  const Vec back = centre - along * (length / 2);
  const Vec aside = Vec{-along.y, along.x} * (length / 3);
  moveTo(centre + along * (length / 2));
  lineTo(back + aside);
  lineTo(back - aside);
  cairo_close_path(pen());
}

void Canvas::stroke(const Colour& colour, double width, double opacity) const {
  cairo_set_source_rgba(pen(), colour[0], colour[1], colour[2], opacity);
  cairo_set_line_width(pen(), width);
  cairo_stroke(pen());
}

void Canvas::fill(const Colour& colour, double opacity) const {
  cairo_set_source_rgba(pen(), colour[0], colour[1], colour[2], opacity);
  cairo_fill(pen());
}

std::string Canvas::legible(const std::string& text) const {
  std::string shown;
  for (const char32_t point : codePointsOf(printable(text))) {
    const std::string letter = utf8Of({&point, 1});
    const bool drawn = point < 0x7F || (!isNoCharacter(point) && (svg_ || hasGlyph(pen(), letter)));
    shown += drawn ? letter : fmt::format("[{:X}]", std::uint32_t{point});
  }
  return shown;
}

double Canvas::widthOf(const std::string& text, double size) const {
  cairo_text_extents_t extents{};
  cairo_set_font_size(pen(), size);
  cairo_text_extents(pen(), text.c_str(), &extents);
  return extents.x_advance;
}

void Canvas::write(Vec place, const std::string& text, const TextStyle& style) {
  const auto [red, green, blue] = style.colour;
  if (svg_) {
    const char* anchor = std::array{"start", "middle", "end"}[static_cast<std::size_t>(2 * style.anchor)];
    svgText_ += fmt::format(
        "<text x=\"{:.2f}\" y=\"{:.2f}\" font-size=\"{:.3g}\" text-anchor=\"{}\" "
        "fill=\"rgb({:.0f},{:.0f},{:.0f})\">{}</text>\n",
        place.x, place.y, style.size, anchor, 255 * red, 255 * green, 255 * blue, escapedForXml(text));
    return;
  }
  moveTo({place.x - style.anchor * widthOf(text, style.size), place.y});
  cairo_set_source_rgb(pen(), red, green, blue);
  cairo_show_text(pen(), text.c_str());
  cairo_new_path(pen());
}

std::string Canvas::finish() {
  cairo_status_t status = cairo_status(pen());
  if (status == CAIRO_STATUS_SUCCESS && !svg_)
    status = cairo_surface_write_to_png_stream(surface_.get(), collectBytes, &bytes_);
  cairo_surface_finish(surface_.get());
  if (status != CAIRO_STATUS_SUCCESS)
    throw std::runtime_error(fmt::format("cannot draw the layer: {}", cairo_status_to_string(status)));
  if (svg_) bytes_.insert(bytes_.rfind("</svg>"), "<g font-family=\"sans-serif\">\n" + svgText_ + "</g>\n");
  return std::move(bytes_);
}

}  // namespace burin
