#pragma once

#include "host/check/subject.hpp"

namespace burin::checking {

/// Looks for marks outside their part. A hatch line is inside if one point of it is, and no edge crosses it.
class StrayCheck {
 public:
  explicit StrayCheck(Subject& subject) : subject_(subject), solid_(subject.solid), outset_(subject.promise.outset) {}

  /// For hatch lines of which no point is known to be inside: one, and those alike to it up to row `last`.
  void checkAcross(const Sheet& sheet, Span span, int row, int last);
  /// All other marks that are not accounted for, and the hatch lines that cross an edge.
  void finish();

 private:
  [[nodiscard]] bool isBesideHair(Vec place) const;
  void trace(const Line& line);
  void traceMiddles(const Sheet& sheet, Span span, int row, int last);
  std::optional<Vec> firstOutside(const Line& line);
  void checkCrossings(const Sheet& sheet, std::span<const Line> chain);

  Subject& subject_;
  const Solid& solid_;
  double outset_;
  std::uint32_t lastEdge_ = LineIndex::kNone;
};

}  // namespace burin::checking
