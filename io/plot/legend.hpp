#pragma once

#include <string>
#include <vector>

#include "io/plot/canvas.hpp"

namespace burin {

enum class LegendSymbol : std::uint8_t { kSwatch, kLine, kArrow, kRing, kNone };

struct LegendEntry {
  std::string text;
  Colour colour = kInk;
  LegendSymbol symbol = LegendSymbol::kSwatch;
  char letter = ' ';  ///< beside a ring
  Vec along{1, 0};    ///< of an arrow, in pixels
};

/// The mark of a finding: a ring that leaves its place visible, and a letter beside it.
void drawRing(Canvas& canvas, Vec centre, const Colour& colour, char letter);

/// Entries in as many columns as fit, and under them sentences, broken into lines.
class Legend {
 public:
  /// `ruler` only measures the text.
  Legend(std::vector<LegendEntry> entries, const std::vector<std::string>& remarks, const Canvas& ruler, double width);

  [[nodiscard]] double height() const;
  void draw(Canvas& canvas, Vec corner) const;

 private:
  [[nodiscard]] std::size_t rows() const { return (entries_.size() + columns_ - 1) / columns_; }

  std::vector<LegendEntry> entries_;
  std::vector<std::string> lines_;
  double textSize_ = 13, columnWidth_ = 0;
  std::size_t columns_ = 1;
};

}  // namespace burin
