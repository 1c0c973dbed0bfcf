#include "io/plot/colouring.hpp"

#include <fmt/format.h>

#include <set>

#include "io/files/text.hpp"
#include "io/plot/labels.hpp"

namespace burin {
namespace {

// The report's page has the same colours.
constexpr std::array<std::uint32_t, 12> kPalette{0x1f6fb2, 0xe07b13, 0x2a9648, 0xcf3339, 0x8557b8, 0x8a5a44,
                                                 0xd458ad, 0x5c6773, 0x9c9c12, 0x11a3b5, 0x14306b, 0x73bf6a};
constexpr std::size_t kMostLegendClasses = 64;
constexpr std::size_t kMostLegendValues = 16;

Colour colourOfHue(double degrees, double saturation, double lightness) {
  const auto channel = [&](double offset) {
    const double sector = std::fmod(offset + degrees / 30, 12);
    return lightness -
           saturation * std::min(lightness, 1 - lightness) * std::clamp(std::min(sector - 3, 9 - sector), -1.0, 1.0);
  };
  return {channel(0), channel(8), channel(4)};
}

/// From blue through green to red.
Colour rampColour(double share) { return colourOfHue(250 * (1 - share), 0.75, 0.42); }

}  // namespace

Colour paletteColour(std::size_t index) {
  if (index >= kPalette.size()) {
    return colourOfHue(360 * spreadOver(static_cast<int>(index)), index % 2 == 0 ? 0.85 : 0.5,
                       std::array{0.3, 0.58, 0.44}[index % 3]);
  }
  const std::uint32_t rgb = kPalette[index];
  return {(rgb >> 16) / 255.0, (rgb >> 8 & 0xFF) / 255.0, (rgb & 0xFF) / 255.0};
}

Colouring::Colouring(const PlanHeader& plan, const LayerPlan& layer, PlotColour mode)
    : plan_(plan), scanTime_(layer.header.scanTime), mode_(mode) {
  if (mode_ == PlotColour::kAuto) mode_ = plan.job.machine.lasers.size() > 1 ? PlotColour::kLaser : PlotColour::kStyle;
  if (!isByValue()) return;
  std::set<double> values;
  for (const Style& style : plan.styles) values.insert(valueOf(style));
  values_.assign(values.begin(), values.end());
}

double Colouring::valueOf(const Style& style) const {
  // To six digits, as the legend has it: so two entries there never read alike.
  const double value = mode_ == PlotColour::kPower ? style.beam.power : style.beam.scanSpeed;
  return parseNumber(fmt::format("{:g}", value)).value_or(0);
}

std::size_t Colouring::classOf(const Block& block) const {
  if (isByValue())
    return static_cast<std::size_t>(std::ranges::lower_bound(values_, valueOf(plan_.styles[block.style])) -
                                    values_.begin());
  if (mode_ == PlotColour::kLaser) return block.laser - 1U;
  if (mode_ == PlotColour::kRegion) return static_cast<std::size_t>(block.region);
  return mode_ == PlotColour::kPart ? block.part : block.style;
}

Colour Colouring::colourOfClass(std::size_t index) const {
  if (!isByValue()) return paletteColour(index);
  return rampColour(static_cast<double>(index) / static_cast<double>(std::max<std::size_t>(values_.size(), 2) - 1));
}

Colour Colouring::of(const Block& block) const {
  if (mode_ != PlotColour::kTime) return colourOfClass(classOf(block));
  return rampColour(scanTime_ > 0 ? std::clamp(block.start / scanTime_, 0.0, 1.0) : 0);
}

Colour Colouring::ofContour(const Block& block) const {
  const Colour colour = of(block);
  if (isByValue() || mode_ == PlotColour::kStyle || mode_ == PlotColour::kTime) return colour;
  return {0.65 * colour[0], 0.65 * colour[1], 0.65 * colour[2]};
}

std::vector<LegendEntry> Colouring::legendOf(std::span<const Block> blocks,
                                             const std::vector<std::string>& partLabels) const {
  std::vector<LegendEntry> entries;
  if (mode_ == PlotColour::kTime) {
    for (int quarter = 0; quarter <= 4 && !blocks.empty(); ++quarter)
      entries.push_back({fmt::format("{:.3g} s", scanTime_ * quarter / 4), rampColour(quarter / 4.0)});
    return entries;
  }
  std::set<std::size_t> present;
  for (const Block& block : blocks) present.insert(classOf(block));
  const std::vector<std::size_t> classes(present.begin(), present.end());
  const auto styles = styleLabels(plan_, mode_ == PlotColour::kStyle ? blocks : blocks.first(0));
  const auto labelOfClass = [&](std::size_t index) -> std::string {
    if (isByValue()) return fmt::format("{:g} {}", values_[index], mode_ == PlotColour::kPower ? "W" : "mm/s");
    if (mode_ == PlotColour::kLaser) return fmt::format("laser {}", index + 1);
    if (mode_ == PlotColour::kRegion) return kRegionNames.at(index);
    return mode_ == PlotColour::kPart ? partLabels[index] : styles.at(index);
  };
  const std::size_t listed = std::min(classes.size(), isByValue() ? kMostLegendValues : kMostLegendClasses);
  for (std::size_t i = 0; i < listed; ++i) {
    // Values lie on a ramp, which steps from end to end describe.
    const std::size_t index = classes[isByValue() && i > 0 ? i * (classes.size() - 1) / (listed - 1) : i];
    entries.push_back({labelOfClass(index), colourOfClass(index)});
  }
  if (listed < classes.size())
    entries.push_back({fmt::format("and {} more", classes.size() - listed), kInk, LegendSymbol::kNone});
  return entries;
}

}  // namespace burin
