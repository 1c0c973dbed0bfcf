#pragma once

#include <unordered_map>

#include "host/check/subject.hpp"

namespace burin::checking {

/// Looks for a point that breaks the bound on coverage, wherever it is told that no cheaper argument holds.
///
/// What is proven without a search is the rim, up to a settled depth, and the tiles of the hatch lines. Whatever else
/// there is has a border, on the tiles, the rim or the reach of some other mark. So only those are followed.
class GapSearch {
 public:
  explicit GapSearch(Subject& subject);

  /// From now on, follow() takes all that is not deeper than this for proven.
  void settle(double depth) { settled_ = depth; }
  [[nodiscard]] double settledDepth() const { return settled_; }

  /// Searches around those parts of a border that are neither on a tile nor in the settled rim. `edge` may name one
  /// that is near.
  void follow(const Line& border, std::uint32_t edge = LineIndex::kNone);
  [[nodiscard]] bool endedOnTile() const { return lastSheet_ != nullptr; }
  /// Searches all that is within `radius` of a line.
  void searchAround(const Line& line, double radius);

 private:
  struct Near {
    Line line;
    double reach;
  };
  /// Where the marks and edges that matter to a square start in the stacks.
  struct Tops {
    std::size_t marks, edges;
  };

  [[nodiscard]] bool done() const {
    return !subject_.promise.filled || subject_.solid.empty() || subject_.flaws.has(Flaw::kOutOfReach);
  }
  double provenRun(Vec place, Vec heading, double most);
  void searchCell(Vec centre);
  void searchSquare(Vec centre, double half, Tops from);

  Subject& subject_;
  double settled_;
  double widest_;  ///< of all reaches
  double side_;    ///< of a cell
  std::uint32_t lastEdge_ = LineIndex::kNone;
  const Sheet* lastSheet_ = nullptr;
  std::unordered_map<std::uint64_t, std::uint64_t> searched_;  ///< a bit for each of 8 by 8 cells
  std::vector<Near> marks_;
  std::vector<std::uint32_t> edges_;
};

}  // namespace burin::checking
