#include "io/plot/plot.hpp"

#include <cairo-svg.h>
#include <cairo.h>

#include <map>
#include <memory>

#include "host/lasers/reach.hpp"

namespace burin {
namespace {

constexpr std::array<std::uint32_t, 12> kPalette{0x1f6fb2, 0xe07b13, 0x2a9648, 0xcf3339, 0x8557b8, 0x8a5a44,
                                                 0xd458ad, 0x5c6773, 0x9c9c12, 0x11a3b5, 0x14306b, 0x73bf6a};
constexpr double kMargin = 16;
constexpr double kLineHeight = 20;

using Colour = std::array<double, 3>;

Colour paletteColour(std::size_t index) {
  const std::uint32_t rgb = kPalette[index % kPalette.size()];
  return {(rgb >> 16) / 255.0, (rgb >> 8 & 0xFF) / 255.0, (rgb & 0xFF) / 255.0};
}

/// From blue through green to red.
Colour rampColour(double share) {
  return {0.1 + 0.75 * std::max(2 * share - 1, 0.0), 0.15 + 0.55 * (1 - std::abs(2 * share - 1)),
          0.15 + 0.65 * std::max(1 - 2 * share, 0.0)};
}

class Plot {
 public:
  Plot(const PlanHeader& plan, const LayerPlan& layer, const PlotOptions& options)
      : plan_(plan), layer_(layer), options_(options) {
    if (options_.colour == PlotColour::kAuto)
      options_.colour = plan.job.machine.lasers.size() > 1 ? PlotColour::kLaser : PlotColour::kStyle;
    window_ = layer.points.empty() ? Bounds{{0, 0}, {10, 10}} : boundsOf(layer.points);
    window_ = options.window ? Bounds::of(*options.window) : window_.grown(0.01 * lengthOf(window_.size()) + 0.01);
    scale_ = (options.width - 2 * kMargin) / std::max(window_.size().x, window_.size().y);
    width_ = std::max(window_.size().x * scale_ + 2 * kMargin, options.width / 2.0);
    for (const Block& block : layer.blocks) legend_.try_emplace(classOf(block), labelOf(block), colourOf(block));
    if (options_.colour == PlotColour::kTime) legend_ = {{0, {"first", rampColour(0)}}, {1, {"last", rampColour(1)}}};
  }

  [[nodiscard]] double width() const { return width_; }
  [[nodiscard]] double height() const {
    return drawingBottom() + kLineHeight * (1.5 + std::ceil(static_cast<double>(legend_.size()) / legendColumns()));
  }

  void draw(cairo_t* canvas) const {
    cairo_set_source_rgb(canvas, 1, 1, 1);
    cairo_paint(canvas);
    cairo_save(canvas);
    cairo_rectangle(canvas, kMargin, kMargin, window_.size().x * scale_, window_.size().y * scale_);
    cairo_clip(canvas);
    cairo_set_line_join(canvas, CAIRO_LINE_JOIN_BEVEL);
    const Block* last = nullptr;
    for (const Block& block : layer_.blocks) {
      if (options_.jumps) drawJumps(canvas, block, last);
      if (window_.meets(boundsOf(layer_.pointsOf(block)))) drawMarks(canvas, block);
      last = &block;
    }
    cairo_restore(canvas);
    drawCaption(canvas);
  }

 private:
  [[nodiscard]] double drawingBottom() const { return window_.size().y * scale_ + 2 * kMargin; }
  [[nodiscard]] double legendColumns() const {
    return std::max(std::floor((width_ - kMargin) / (options_.colour == PlotColour::kStyle ? 220 : 110)), 1.0);
  }

  [[nodiscard]] std::size_t classOf(const Block& block) const {
    if (options_.colour == PlotColour::kLaser) return block.laser - 1U;
    return options_.colour == PlotColour::kRegion ? static_cast<std::size_t>(block.region) : block.style;
  }

  [[nodiscard]] std::string labelOf(const Block& block) const {
    if (options_.colour == PlotColour::kLaser) return fmt::format("laser {}", block.laser);
    const Style& style = plan_.styles[block.style];
    return options_.colour == PlotColour::kRegion ? nameOf(block.region)
                                                  : fmt::format("{}, {:g} W", style.name, style.beam.power);
  }

  [[nodiscard]] Colour colourOf(const Block& block) const {
    return options_.colour == PlotColour::kTime ? rampColour(block.start / layer_.header.scanTime)
                                                : paletteColour(classOf(block));
  }

  void trace(cairo_t* canvas, PlatePoint point, bool penDown) const {
    (penDown ? cairo_line_to : cairo_move_to)(canvas, kMargin + (point.x - window_.low.x) * scale_,
                                              kMargin + (window_.high.y - point.y) * scale_);
  }

  void drawMarks(cairo_t* canvas, const Block& block) const {
    const auto points = layer_.pointsOf(block);
    for (std::size_t i = 0; i < points.size(); ++i) trace(canvas, points[i], isPairs(block.kind) ? i % 2 == 1 : i > 0);
    const Colour colour = colourOf(block);
    cairo_set_source_rgb(canvas, colour[0], colour[1], colour[2]);
    cairo_set_line_width(canvas, std::clamp(0.5 * plan_.styles[block.style].beam.diameter * scale_,
                                            isPairs(block.kind) ? 0.15 : 0.6, 2.0));
    cairo_stroke(canvas);
  }

  void drawJumps(cairo_t* canvas, const Block& block, const Block* last) const {
    const auto points = layer_.pointsOf(block);
    if (last != nullptr && last->laser == block.laser) {
      trace(canvas, layer_.pointsOf(*last).back(), false);
      trace(canvas, points[0], true);
    }
    for (std::size_t i = 1; isPairs(block.kind) && i < points.size(); ++i) trace(canvas, points[i], i % 2 == 0);
    cairo_set_source_rgba(canvas, 0, 0, 0, 0.5);
    cairo_set_line_width(canvas, 0.6);
    cairo_stroke(canvas);
  }

  void drawCaption(cairo_t* canvas) const {
    const auto write = [&](double x, double y, const std::string& text) {
      cairo_set_source_rgb(canvas, 0.11, 0.14, 0.19);
      cairo_move_to(canvas, x, y);
      cairo_show_text(canvas, text.c_str());
      cairo_new_path(canvas);
    };
    cairo_select_font_face(canvas, "sans-serif", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
    cairo_set_font_size(canvas, 13);
    const double bar = std::pow(10, std::floor(std::log10(width_ / 4 / scale_)));
    const double line = drawingBottom() + kLineHeight / 2;
    write(kMargin + bar * scale_ + 6, line,
          fmt::format("{:g} mm      layer {}, z = {:g} mm", bar, layer_.header.number, layer_.header.z));
    cairo_rectangle(canvas, kMargin, line - 6, bar * scale_, 3);
    cairo_fill(canvas);
    double place = 0;
    for (const auto& [index, entry] : legend_) {
      const double x = kMargin + std::fmod(place, legendColumns()) * (width_ - kMargin) / legendColumns();
      const double y = line + kLineHeight * (1 + std::floor(place++ / legendColumns()));
      cairo_set_source_rgb(canvas, entry.second[0], entry.second[1], entry.second[2]);
      cairo_rectangle(canvas, x, y - 11, 12, 12);
      cairo_fill(canvas);
      write(x + 18, y, entry.first);
    }
  }

  const PlanHeader& plan_;
  const LayerPlan& layer_;
  PlotOptions options_;
  Bounds window_;
  double scale_, width_;
  std::map<std::size_t, std::pair<std::string, Colour>> legend_;
};

}  // namespace

void plotLayer(const PlanHeader& plan, const LayerPlan& layer, const PlotOptions& options, Writer& out) {
  const Plot plot(plan, layer, options);
  std::string bytes;
  const cairo_write_func_t collect = [](void* text, const unsigned char* data, unsigned length) {
    static_cast<std::string*>(text)->append(reinterpret_cast<const char*>(data), length);
    return CAIRO_STATUS_SUCCESS;
  };
  const std::unique_ptr<cairo_surface_t, void (*)(cairo_surface_t*)> surface(
      options.svg ? cairo_svg_surface_create_for_stream(collect, &bytes, plot.width(), plot.height())
                  : cairo_image_surface_create(CAIRO_FORMAT_RGB24, static_cast<int>(plot.width()),
                                               static_cast<int>(plot.height())),
      cairo_surface_destroy);
  const std::unique_ptr<cairo_t, void (*)(cairo_t*)> canvas(cairo_create(surface.get()), cairo_destroy);
  plot.draw(canvas.get());
  cairo_status_t status = cairo_status(canvas.get());
  if (status == CAIRO_STATUS_SUCCESS && !options.svg)
    status = cairo_surface_write_to_png_stream(surface.get(), collect, &bytes);
  cairo_surface_finish(surface.get());
  if (status != CAIRO_STATUS_SUCCESS)
    throw std::runtime_error(fmt::format("cannot draw the layer: {}", cairo_status_to_string(status)));
  out.put(bytes);
}

}  // namespace burin
