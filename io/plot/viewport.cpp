#include "io/plot/viewport.hpp"

#include <fmt/format.h>

#include <vector>

namespace burin {
namespace {

constexpr double kRoomAbove = 30, kRoomBelow = 40, kRoomRight = 18;
constexpr double kTickText = 11;
constexpr Colour kAxisColour{0.36, 0.4, 0.45};

/// The least of 1, 2 or 5 times a power of ten that is at least as long.
double roundStep(double length) {
  const double decade = std::pow(10, std::floor(std::log10(length)));
  for (const double factor : {1, 2, 5}) {
    if (factor * decade >= length) return factor * decade;
  }
  return 10 * decade;
}

std::vector<std::pair<double, std::string>> ticksBetween(double low, double high, double step) {
  constexpr int kMostTicks = 1000;  // a step can be too small to tell from the places
  const int decimals = std::max(static_cast<int>(std::ceil(-std::log10(step) - 1e-9)), 0);
  std::vector<std::pair<double, std::string>> ticks;
  for (int i = 0; i < kMostTicks; ++i) {
    const double place = (std::ceil(low / step - 1e-9) + i) * step + 0.0;
    if (!(place <= high + step * 1e-9)) break;
    ticks.emplace_back(place, fmt::format("{:.{}f}", place, decimals));
  }
  return ticks;
}

}  // namespace

Viewport::Viewport(const Bounds& window, double longerSide, const Canvas& ruler) : window_(window) {
  const Vec extent = window.size();
  const double longest = std::max(extent.x, extent.y);
  tickStep_ = roundStep(longest * std::min(std::max(60.0, longerSide / 25) / longerSide, 0.4));
  double widest = ruler.widthOf("y, mm", kTickText) - 14;
  for (const auto& [place, text] : ticksBetween(window.low.y, window.high.y, tickStep_))
    widest = std::max(widest, ruler.widthOf(text, kTickText));
  corner_ = {std::round(std::min(widest, longerSide / 3)) + 20, kRoomAbove};
  scale_ =
      std::min((longerSide - corner_.x - kRoomRight) / extent.x, (longerSide - kRoomAbove - kRoomBelow) / extent.y);
}

Vec Viewport::size() const { return frame().high + Vec{kRoomRight, kRoomBelow}; }

std::optional<std::array<Vec, 2>> Viewport::visible(Vec from, Vec to) const {
  const Bounds near = window_.grown(4 / scale_);
  const Vec along = to - from;
  double enters = 0;
  double leaves = 1;
  for (const auto axis : {&Vec::x, &Vec::y}) {
    if (along.*axis == 0) {
      if (from.*axis < near.low.*axis || from.*axis > near.high.*axis) return std::nullopt;
      continue;
    }
    const double atLow = (near.low.*axis - from.*axis) / along.*axis;
    const double atHigh = (near.high.*axis - from.*axis) / along.*axis;
    enters = std::max(enters, std::min(atLow, atHigh));
    leaves = std::min(leaves, std::max(atLow, atHigh));
  }
  if (!(enters <= leaves)) return std::nullopt;
  return std::array{pixelOf(from + along * enters), pixelOf(leaves == 1 ? to : from + along * leaves)};
}

void Viewport::drawAxes(Canvas& canvas) const {
  const Bounds box = frame();
  for (const auto& [place, text] : ticksBetween(window_.low.x, window_.high.x, tickStep_)) {
    const Vec foot = pixelOf({place, window_.low.y});
    canvas.write(foot + Vec{0, 17}, text, {kTickText, 0.5, kAxisColour});
    canvas.moveTo(foot);
    canvas.lineTo(foot + Vec{0, 5});
    canvas.stroke(kAxisColour, 1);
  }
  for (const auto& [place, text] : ticksBetween(window_.low.y, window_.high.y, tickStep_)) {
    const Vec foot = pixelOf({window_.low.x, place});
    canvas.write(foot + Vec{-8, 4}, text, {kTickText, 1, kAxisColour});
    canvas.moveTo(foot);
    canvas.lineTo(foot - Vec{5, 0});
    canvas.stroke(kAxisColour, 1);
  }
  canvas.addRectangle(box.low, box.size());
  canvas.stroke(kAxisColour, 1);
  canvas.write({box.centre().x, box.high.y + 32}, "x, mm", {kTickText, 0.5, kAxisColour});
  canvas.write({box.low.x - 3, box.low.y - 11}, "y, mm", {kTickText, 1, kAxisColour});
}

}  // namespace burin
