#include "host/check/sheet.hpp"

namespace burin::checking {
namespace {

/// More than float32 rounds by on any plate.
constexpr double kOffRow = 0.0006;

}  // namespace

double Sheet::runOnTiles(Vec place, Vec heading, double most, double beyond) const {
  if (!comesWithin(beyond, place)) return 0;
  const double u = dot(along, place);
  const double start = rowOf(place);
  const double forwards = dot(along, heading);
  const double sideways = cross(along, heading);
  auto index = static_cast<int>(std::floor(start + 0.5));
  const Span* span = spanAt(index, u, beyond);
  if (span == nullptr) return 0;
  const double perRow = space / std::max(std::abs(sideways), 1e-12);
  const int step = sideways > 0 ? 1 : -1;
  for (double run = 0;;) {
    if (plain || (index >= 1 && index + 1 < rowCount && lastAlike(index - 1) > index))
      index = step > 0 ? lastAlike(index) : firstAlike(index);
    const double end = std::min((0.5 + step * (index - start)) * perRow, most);
    const double there = u + forwards * end;
    const double within = std::min(std::max(there, span->low - beyond), span->high + beyond);
    if (within != there)
      return std::abs(forwards) > 1e-9 ? std::clamp((within - u) / forwards, run, std::max(run, end)) : run;
    run = end;
    index += step;
    if (run >= most || (span = spanAt(index, there, beyond)) == nullptr) return run;
  }
}

Vec SheetMaker::directionAt(double degrees) {
  const auto [known, isNew] = directions_.try_emplace(degrees);
  if (isNew) known->second = vecOf(directionOf(degrees));
  return known->second;
}

std::optional<Island> SheetMaker::islandOf(const Block& block, const HatchSettings& hatch, LineFrames::Frame frame) {
  if (hatch.pattern == Pattern::kMeander) return Island{};
  const Vec x = directionAt(frame.rotation);
  const Vec y = leftOf(x);
  const bool stripes = hatch.pattern == Pattern::kStripes;
  const bool hexagons = hatch.pattern == Pattern::kHexagons;
  const double sine = std::sqrt(0.75);
  const double length = stripes ? hatch.stripeWidth : hatch.islandLength;
  const double width = hexagons ? length * sine : hatch.islandWidth;
  const double overlap = stripes ? hatch.stripeOverlap : hatch.islandOverlap;
  // In the grid's units, where the remainder of two decimal lengths is exact.
  const auto origin = [&](std::size_t axis, double pitch) {
    if (hatch.islandShift[axis] == 0) return 0.0;
    return std::fmod((frame.layer - 1) * gridLength(hatch.islandShift[axis]), gridLength(pitch)) * kMmPerGrid;
  };
  const Vec centre = x * (origin(0, length) + (block.islandI + 0.5 - (hexagons ? block.islandJ / 2.0 : 0)) * length) +
                     y * (origin(1, width) + (block.islandJ + 0.5) * width) - (frames_.shift - frames_.originOf(hatch));
  const double half = (length + overlap) / 2;
  if (hexagons) return Island{centre, {x, x * 0.5 + y * sine, y * sine - x * 0.5}, {half, half, half}, 3};
  return Island{centre, {x, y}, {half, (width + overlap) / 2}, stripes ? 1U : 2U};
}

bool SheetMaker::place(std::span<const Block* const> blocks, const Sheet& sheet, std::vector<Line>* others) {
  std::size_t marks = 0;
  for (const Block* block : blocks) marks += block->vectors();
  placed_.resize(marks);
  Placed* next = placed_.data();
  const Vec along = sheet.along;
  const Vec across = leftOf(along) * (1 / sheet.space);
  const double offRow = std::min(kOffRow / sheet.space, 0.3);
  const double shift = dot(along, frames_.shift);
  const double start = dot(across, frames_.originOf(sheet.region->exposure->hatch));
  bool inIsland = true;
  for (const Block* block : blocks) {
    const std::span<const PlatePoint> points = layer_.pointsOf(*block);
    for (std::size_t i = 0; i + 1 < points.size(); i += 2) {
      const Vec from = vecOf(points[i]);
      const Vec to = vecOf(points[i + 1]);
      const double row = std::floor(dot(across, from) - start);
      const double middle = start + row + 0.5;
      if (std::max(std::abs(dot(across, from) - middle), std::abs(dot(across, to) - middle)) > offRow) {
        if (others != nullptr) others->push_back(Line::between(from - frames_.shift, to - frames_.shift));
        continue;
      }
      const double a = dot(along, from) - shift;
      const double b = dot(along, to) - shift;
      *next++ = {static_cast<std::int64_t>(row), {std::min(a, b), std::max(a, b)}};
    }
    // A sample tells whether this is the island's place.
    constexpr std::size_t kStride = 15;
    const auto holds = [&](PlatePoint point) { return sheet.island->holds(vecOf(point) - frames_.shift, -kSlack); };
    for (std::size_t i = 0; sheet.island && i < points.size(); i += kStride)
      inIsland = inIsland && holds(points[i]) && holds(points[points.size() - 1 - i]);
  }
  placed_.resize(static_cast<std::size_t>(next - placed_.data()));
  return inIsland;
}

/// An island whose lines would lie near the gas flow takes one of the following directions, or the nearest allowed.
bool SheetMaker::chooseFrame(std::span<const Block* const> blocks, Sheet& sheet) {
  constexpr int kMostSkipped = 90;
  const Block& first = *blocks[0];
  const HatchSettings& hatch = sheet.region->exposure->hatch;
  const bool turns = hatch.pattern == Pattern::kChess || hatch.pattern == Pattern::kHexagons;
  std::size_t marks = 0;
  for (const Block* block : blocks) marks += block->vectors();
  std::size_t most = 0;
  Vec best;
  std::optional<Island> bestIsland;
  const auto fits = [&](LineFrames::Frame frame, double degrees) {
    sheet.along = directionAt(degrees);
    sheet.island = islandOf(first, hatch, frame);
    const bool inIsland = place(blocks, sheet, nullptr);
    const std::size_t score = 2 * placed_.size() + (inIsland && !placed_.empty() ? 1 : 0);
    if (score > most) {
      most = score;
      best = sheet.along;
      bestIsland = inIsland ? sheet.island : std::nullopt;
    }
    return inIsland && placed_.size() == marks;
  };
  for (int skipped = 0; skipped <= (turns && !frames_.nearestAllowed.empty() ? kMostSkipped : 0); ++skipped) {
    const double phase = static_cast<double>(first.islandI) + first.islandJ + skipped;
    for (const LineFrames::Frame frame : frames_.candidates) {
      if (fits(frame, frame.rotation + (turns ? std::fmod(phase * hatch.islandRotation, 180) : 0))) return true;
      for (const double degrees : frames_.nearestAllowed) {
        if (skipped == 0 && fits(frame, degrees)) return true;
      }
    }
  }
  if (most > 0) sheet.along = best;
  sheet.island = most >= marks ? bestIsland : std::nullopt;
  return false;
}

std::optional<Sheet> SheetMaker::make(std::span<const Block* const> blocks, const RegionPromise& region,
                                      std::vector<Line>& others) {
  Sheet sheet;
  sheet.region = &region;
  sheet.space = region.exposure->hatch.space;
  if (!chooseFrame(blocks, sheet)) place(blocks, sheet, &others);
  if (placed_.empty()) return std::nullopt;
  std::int64_t first = placed_[0].row;
  std::int64_t last = first;
  sheet.extent = placed_[0].span;
  for (const auto& [row, span] : placed_) {
    first = std::min(first, row);
    last = std::max(last, row);
    sheet.extent = {std::min(sheet.extent.low, span.low), std::max(sheet.extent.high, span.high)};
  }
  sheet.base = static_cast<double>(first) * sheet.space -
               cross(sheet.along, frames_.shift - frames_.originOf(region.exposure->hatch));
  sheet.overhang = std::sqrt(std::max(squared(region.reach - kSlack / 2) - squared(sheet.space / 2), 0.0));
  sheet.rowCount = static_cast<int>(last - first + 1);
  sheet.plain = isPlain(sheet);
  if (!sheet.plain) sortIntoRows(sheet, first);
  return sheet;
}

std::optional<Sheet> SheetMaker::emptySheetAt(Vec place, const RegionPromise& region) {
  if (frames_.candidates.size() != 1 || !frames_.nearestAllowed.empty()) return std::nullopt;
  const LineFrames::Frame frame = frames_.candidates[0];
  const HatchSettings& hatch = region.exposure->hatch;
  const bool turns = hatch.pattern == Pattern::kChess || hatch.pattern == Pattern::kHexagons;
  Block block{};
  const auto centreOf = [&](int i, int j) {
    block.islandI = i;
    block.islandJ = j;
    return islandOf(block, hatch, frame).value_or(Island{}).centre;
  };
  const Vec origin = centreOf(0, 0);
  const Vec perI = centreOf(1, 0) - origin;
  const Vec perJ = centreOf(0, 1) - origin;
  const auto nearest = [&](double steps) {
    return hatch.pattern == Pattern::kMeander ? 0 : static_cast<int>(std::lround(steps / cross(perI, perJ)));
  };
  block.islandI = nearest(cross(place - origin, perJ));
  block.islandJ = turns ? nearest(cross(perI, place - origin)) : 0;
  Sheet sheet;
  sheet.region = &region;
  sheet.space = hatch.space;
  sheet.island = islandOf(block, hatch, frame);
  const double phase = static_cast<double>(block.islandI) + block.islandJ;
  sheet.along = directionAt(frame.rotation + (turns ? std::fmod(phase * hatch.islandRotation, 180) : 0));
  sheet.base = -cross(sheet.along, frames_.shift - frames_.originOf(hatch));
  return sheet;
}

bool SheetMaker::isPlain(const Sheet& sheet) const {
  if (placed_.size() != static_cast<std::size_t>(sheet.rowCount)) return false;
  const std::int64_t step = placed_.back().row > placed_[0].row ? 1 : -1;
  std::int64_t next = placed_[0].row;
  return std::ranges::all_of(placed_, [&](const Placed& line) {
    return line.row == std::exchange(next, next + step) && line.span.length() > sheet.extent.length() - kInLine / 2;
  });
}

void SheetMaker::sortIntoRows(Sheet& sheet, std::int64_t first) const {
  sheet.rows.fill(static_cast<std::size_t>(sheet.rowCount), [&](const auto& put) {
    for (const auto& [row, span] : placed_) put(static_cast<std::size_t>(row - first), span);
  });
  sheet.alikeUntil.resize(sheet.rows.size());
  int lastAlike = 0;
  const Span* model = nullptr;
  for (int row = sheet.rowCount - 1; row >= 0; --row) {
    const std::span<Span> spans = sheet.rows.edit(static_cast<std::size_t>(row));
    if (spans.size() > 1) std::ranges::sort(spans, {}, &Span::low);
    for (std::size_t i = 1; i < spans.size(); ++i) {
      if (const Span both{spans[i].low, std::min(spans[i - 1].high, spans[i].high)};
          both.length() > sheet.doubled.length()) {
        sheet.doubled = both;
        sheet.doubledRow = row;
      }
      spans[i].high = std::max(spans[i].high, spans[i - 1].high);
    }
    if (spans.size() != 1 || model == nullptr ||
        std::max(std::abs(spans[0].low - model->low), std::abs(spans[0].high - model->high)) > kInLine / 2) {
      lastAlike = row;
      model = spans.size() == 1 ? spans.data() : nullptr;
    }
    sheet.alikeUntil[static_cast<std::size_t>(row)] = lastAlike;
  }
}

}  // namespace burin::checking
