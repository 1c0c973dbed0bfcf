#include "io/plot/overlays.hpp"

#include <fmt/format.h>

#include "host/parts/finding_log.hpp"
#include "io/plot/labels.hpp"

namespace burin {
namespace {

constexpr Colour kPlateEdge{0.55, 0.6, 0.66}, kPlateFace{0.955, 0.96, 0.97};
constexpr Colour kGasColour{0, 0.55, 0.65};
constexpr Colour kWarningColour{0.85, 0.05, 0.1}, kRepairColour{0.72, 0.45, 0};
constexpr double kNameSize = 12;

Vec gasInPixels(const Machine& machine) {
  const Direction gas = directionOf(machine.gasDirection);
  return {gas.x, -gas.y};
}

Vec placeOfFinding(const Finding& found) { return vecOf(found.place) * kMmPerGrid; }
Colour colourOfFinding(Oddity kind) { return isGrave(kind) ? kWarningColour : kRepairColour; }

/// Of those in the window.
std::map<Oddity, std::uint64_t> countsByKind(const Viewport& view, const Findings& findings) {
  std::map<Oddity, std::uint64_t> counts;
  for (const Finding& found : findings) {
    if (view.window().holds(placeOfFinding(found))) counts[found.kind] += found.count;
  }
  return counts;
}

char letterAmong(const std::map<Oddity, std::uint64_t>& counts, Oddity kind) {
  return static_cast<char>('A' + std::distance(counts.begin(), counts.find(kind)));
}

}  // namespace

std::optional<LegendEntry> legendOfPlate(const Machine& machine) {
  const std::optional<Rectangle> box = machine.plateBox();
  if (!box) return std::nullopt;
  const Vec size = Bounds::of(*box).size();
  return LegendEntry{machine.plateDiameter ? fmt::format("plate, {:g} mm across", *machine.plateDiameter)
                                           : fmt::format("plate, {:g} x {:g} mm", size.x, size.y),
                     kPlateEdge, LegendSymbol::kLine};
}

void drawPlate(Canvas& canvas, const Viewport& view, const Machine& machine) {
  const std::optional<Rectangle> box = machine.plateBox();
  if (!box) return;
  // A round plate is also held to the rectangle, if there is one.
  const Bounds limit = Bounds::of(*box);
  const Bounds near = view.window().grown(4 / view.scale());
  const auto inside = [](Vec place, const Bounds& bounds) {
    return Vec{std::clamp(place.x, bounds.low.x, bounds.high.x), std::clamp(place.y, bounds.low.y, bounds.high.y)};
  };
  const auto [x, y] = machine.plateCentre();
  std::vector<Vec> corners{limit.low, {limit.high.x, limit.low.y}, limit.high, {limit.low.x, limit.high.y}};
  if (machine.plateDiameter) {
    constexpr int kSides = 2880;
    corners.clear();
    for (int i = 0; i < kSides; ++i)
      corners.push_back(
          inside(Vec{x, y} + vecOf(directionOf(360.0 * i / kSides)) * (*machine.plateDiameter / 2), limit));
  }
  for (const bool face : {true, false}) {
    for (const Vec corner : corners) canvas.lineTo(view.pixelOf(inside(corner, near)));
    cairo_close_path(canvas.pen());
    face ? canvas.fill(kPlateFace) : canvas.stroke(kPlateEdge, 1.5);
  }
}

LegendEntry legendOfGas(const Machine& machine) {
  return {fmt::format("gas flows to {:g}\u00B0", machine.gasDirection), kGasColour, LegendSymbol::kArrow, ' ',
          gasInPixels(machine)};
}

void drawGas(Canvas& canvas, const Viewport& view, const Machine& machine) {
  const Vec along = gasInPixels(machine);
  const Vec half = view.frame().size() * 0.5;
  const double length = std::min({40.0, half.x / 2, half.y / 2});
  const Vec across{-along.y, along.x};
  for (const double share : {-0.5, 0.0, 0.5}) {
    const Vec from = {across.x * half.x * share, across.y * half.y * share};
    const auto roomUpwind = [&](double Vec::*axis) {
      return along.*axis == 0 ? Bounds::kFar
                              : (half.*axis + std::copysign(1, along.*axis) * from.*axis) / std::abs(along.*axis);
    };
    const Vec tail = view.frame().centre() + from - along * (std::min(roomUpwind(&Vec::x), roomUpwind(&Vec::y)) - 4);
    canvas.moveTo(tail);
    canvas.lineTo(tail + along * (0.6 * length));
    canvas.stroke(kGasColour, length / 10, 0.8);
    canvas.addArrowhead(tail + along * (0.8 * length), along, 0.4 * length);
    canvas.fill(kGasColour, 0.8);
  }
}

std::vector<LegendEntry> legendOfFindings(const Viewport& view, const Findings& findings) {
  const auto counts = countsByKind(view, findings);
  std::vector<LegendEntry> entries;
  for (const auto& [kind, count] : counts) {
    entries.push_back({fmt::format("{}: {}", oddityLabel(kind), count), colourOfFinding(kind), LegendSymbol::kRing,
                       letterAmong(counts, kind)});
  }
  return entries;
}

void drawFindings(Canvas& canvas, const Viewport& view, const Findings& findings) {
  const auto counts = countsByKind(view, findings);
  for (const bool grave : {false, true}) {
    for (const Finding& found : findings) {
      if (isGrave(found.kind) == grave && view.window().holds(placeOfFinding(found)))
        drawRing(canvas, view.pixelOf(placeOfFinding(found)), colourOfFinding(found.kind),
                 letterAmong(counts, found.kind));
    }
  }
}

std::vector<NameTag> placeNames(const Canvas& ruler, const Viewport& view, const std::map<std::uint32_t, Bounds>& parts,
                                const std::vector<std::string>& labels) {
  const Bounds frame = view.frame();
  std::vector<NameTag> tags;
  for (const auto& [row, box] : parts) {
    const Vec low = view.pixelOf({box.low.x, box.high.y});
    const Vec high = view.pixelOf({box.high.x, box.low.y});
    const Bounds shown{{std::max(low.x, frame.low.x), std::max(low.y, frame.low.y)},
                       {std::min(high.x, frame.high.x), std::min(high.y, frame.high.y)}};
    const Vec half{ruler.widthOf(labels[row], kNameSize) / 2 + 3, 8};
    const double x = std::max(std::min(shown.centre().x, frame.high.x - half.x), frame.low.x + half.x);
    for (const double lift : {0, -17, 17}) {
      if (std::abs(lift) > shown.size().y / 2) break;  // it would stand on another part
      const Vec centre{x, shown.centre().y + lift};
      const Bounds place{centre - half, centre + half};
      if (std::ranges::any_of(tags, [&](const NameTag& tag) { return tag.box.meets(place); })) continue;
      tags.push_back({labels[row], place});
      break;
    }
  }
  return tags;
}

void drawNames(Canvas& canvas, const std::vector<NameTag>& tags) {
  for (const NameTag& tag : tags) {
    canvas.addRectangle(tag.box.low, tag.box.size());
    canvas.fill(kWhite, 0.85);
    canvas.write(tag.box.centre() + Vec{0, 4}, tag.text, {kNameSize, 0.5});
  }
}

void ArrowField::draw(std::span<const PlatePoint> points, bool pairs, const Colour& colour) {
  constexpr double kHead = 8;
  const double square = pairs ? 22 : 48;
  std::vector<std::array<Vec, 2>> heads;
  double sinceLast = square / 2;
  for (std::size_t i = 0; i + 1 < points.size(); i += pairs ? 2 : 1) {
    const auto line = view_.visible(vecOf(points[i]), vecOf(points[i + 1]));
    const Vec along = line ? (*line)[1] - (*line)[0] : Vec{};
    const double length = lengthOf(along);
    sinceLast += length;
    if (length == 0 || (pairs ? length < kHead : sinceLast < square)) continue;
    // Past the middle, so that the heads of lines that alternate stand in two rows.
    const Vec place = (*line)[0] + along * 0.65;
    if (!taken_.insert({static_cast<int>(place.x / square), static_cast<int>(place.y / square), pairs ? 1 : 0}).second)
      continue;
    heads.push_back({place, along * (1 / length)});
    sinceLast = 0;
  }
  for (const auto& [place, along] : heads) canvas_.addArrowhead(place, along, kHead);
  canvas_.stroke(kWhite, 1.6, 0.9);
  for (const auto& [place, along] : heads) canvas_.addArrowhead(place, along, kHead);
  canvas_.fill({0.6 * colour[0], 0.6 * colour[1], 0.6 * colour[2]});
}

}  // namespace burin
