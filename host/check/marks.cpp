#include "host/check/marks.hpp"

#include "host/run_state.hpp"

namespace burin::checking {

Marks::Marks(const LayerPlan& layer, std::span<const Block* const> blocks, std::span<const Style> styles,
             const Promise& promise, SheetMaker& maker) {
  std::vector<const RegionPromise*> regions(styles.size());
  const auto regionOf = [&](const Block& block) -> const RegionPromise& {
    if (regions[block.style] == nullptr) regions[block.style] = &promise.regionOf(styles[block.style]);
    return *regions[block.style];
  };
  std::vector<Line> lines;
  const auto endRun = [&](const Block& block) {
    if (lines.size() == runOfLine_.size()) return;
    const RegionPromise& region = regionOf(block);
    const double reach =
        block.region == Region::kThinWall ? promise.reachOfThinWall(styles[block.style].beam) : region.reach;
    runs_.push_back({&block, &region, reach, size32(runOfLine_), size32(lines)});
    runOfLine_.resize(lines.size(), size32(runs_) - 1);
  };
  std::vector<const Block*> hatches;
  std::size_t count = 0;
  for (const Block* block : blocks) count += block->kind == BlockKind::kHatch ? 0 : block->vectors();
  lines.reserve(count);
  for (const Block* block : blocks) {
    if (block->kind == BlockKind::kHatch) {
      hatches.push_back(block);
      continue;
    }
    const std::span<const PlatePoint> points = layer.pointsOf(*block);
    const std::size_t step = isPairs(block->kind) ? 2 : 1;
    const Vec shift = maker.shift();
    lines.resize(lines.size() + block->vectors());
    const std::span<Line> own = std::span(lines).last(block->vectors());
    for (std::size_t i = 0; i < own.size(); ++i)
      own[i] = Line::between(vecOf(points[i * step]) - shift, vecOf(points[i * step + 1]) - shift);
    endRun(*block);
  }

  // Lasers that share an island have a block each.
  const auto islandOf = [](const Block* block) { return std::tuple(block->style, block->islandJ, block->islandI); };
  std::ranges::stable_sort(hatches, {}, islandOf);
  sheets_.reserve(hatches.size());
  for (auto first = hatches.begin(); first != hatches.end();) {
    stopIfRequested();
    const auto end =
        std::find_if(first, hatches.end(), [&](const Block* block) { return islandOf(block) != islandOf(*first); });
    if (std::optional<Sheet> sheet = maker.make({first, end}, regionOf(**first), lines))
      sheets_.push_back(std::move(*sheet));
    endRun(**first);
    first = end;
  }
  lines_ = LineIndex(std::move(lines));
  indexSheets();
}

void Marks::indexSheets() {
  if (sheets_.empty()) return;
  const auto boxOfTiles = [](const Sheet& sheet, Span along, Span rows) {
    Bounds box;
    for (const double u : {along.low, along.high}) {
      for (const double row : {rows.low, rows.high}) box.add(sheet.placeOf(u, row));
    }
    return box;
  };
  const auto alongOf = [](const Sheet& sheet) {
    return Span{sheet.extent.low - sheet.overhang, sheet.extent.high + sheet.overhang};
  };
  Bounds all;
  for (const Sheet& sheet : sheets_) all.add(boxOfTiles(sheet, alongOf(sheet), {-0.5, sheet.rowCount - 0.5}));
  const double cells = 2 * static_cast<double>(sheets_.size());
  const double side = std::max(std::sqrt(all.size().x * all.size().y / cells), lengthOf(all.size()) / cells);
  sheetGrid_ = CellGrid(all, side);
  std::vector<std::pair<std::size_t, std::uint32_t>> entries;
  std::vector<std::uint32_t> lastIn(sheetGrid_.size(), LineIndex::kNone);
  for (std::uint32_t id = 0; id < sheets_.size(); ++id) {
    // The box of a whole stripe that lies aslant would cover the plate.
    const Sheet& sheet = sheets_[id];
    const double rows = sheet.rowCount;
    const int bands = static_cast<int>(rows * sheet.space / std::max(sheet.extent.length(), side)) + 1;
    for (int band = 0; band < bands; ++band) {
      const Span own{rows * band / bands - 0.5, rows * (band + 1) / bands - 0.5};
      sheetGrid_.forEachRow(boxOfTiles(sheet, alongOf(sheet), own), [&](std::size_t first, std::size_t last) {
        for (std::size_t cell = first; cell <= last; ++cell) {
          if (std::exchange(lastIn[cell], id) != id) entries.emplace_back(cell, id);
        }
      });
    }
  }
  sheetCells_.fill(sheetGrid_.size(), [&](const auto& put) {
    for (const auto& [cell, id] : entries) put(cell, id);
  });
}

bool Marks::anyWithin(double radius, Vec place) const {
  bool found = false;
  forEachNear(place, radius, [&](const Line& line, const RegionPromise& /*region*/, double /*reach*/) {
    found = found || line.isWithin(radius, place);
  });
  return found;
}

}  // namespace burin::checking
