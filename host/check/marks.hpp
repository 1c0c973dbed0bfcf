#pragma once

#include "host/check/sheet.hpp"

namespace burin::checking {

/// All marks of one copy of a part, moved back to where its solid is.
class Marks {
 public:
  /// The marks of one block that are in no sheet.
  struct Run {
    const Block* block;
    const RegionPromise* region;
    double reach;
    std::uint32_t first, end;  ///< among lines()
  };

  Marks(const LayerPlan& layer, std::span<const Block* const> blocks, std::span<const Style> styles,
        const Promise& promise, SheetMaker& maker);

  [[nodiscard]] const std::vector<Sheet>& sheets() const { return sheets_; }
  [[nodiscard]] const LineIndex& lines() const { return lines_; }
  [[nodiscard]] const std::vector<Run>& runs() const { return runs_; }
  [[nodiscard]] const Run& runOf(std::uint32_t line) const { return runs_[runOfLine_[line]]; }
  /// About as wide as the boxes that forEachSheetIn() serves well.
  [[nodiscard]] double sheetCellSide() const { return sheetGrid_.side(); }

  /// Visits every sheet that has a tile in the box, perhaps more than once, and some others.
  template <class Visit>
  void forEachSheetIn(const Bounds& box, const Visit& visit) const {
    if (sheets_.empty()) return;
    sheetGrid_.forEachRow(box, [&](std::size_t first, std::size_t last) {
      for (const std::uint32_t sheet : sheetCells_.range(first, last)) visit(sheets_[sheet]);
    });
  }

  /// Calls `visit(line, region, reach)` for every mark within `radius`, perhaps more than once, and for some others.
  template <class Visit>
  void forEachNear(Vec place, double radius, const Visit& visit) const {
    const Bounds box = boxAround(place, radius);
    lines_.forEachIn(box, [&](std::uint32_t id) { visit(lines_[id], *runOf(id).region, runOf(id).reach); });
    forEachSheetIn(box, [&](const Sheet& sheet) {
      sheet.forEachLineNear(place, radius, [&](const Line& line) { visit(line, *sheet.region, sheet.region->reach); });
    });
  }

  [[nodiscard]] bool anyWithin(double radius, Vec place) const;

 private:
  void indexSheets();

  std::vector<Sheet> sheets_;
  CellGrid sheetGrid_;
  Buckets<std::uint32_t> sheetCells_;
  LineIndex lines_;
  std::vector<Run> runs_;
  std::vector<std::uint32_t> runOfLine_;
};

}  // namespace burin::checking
