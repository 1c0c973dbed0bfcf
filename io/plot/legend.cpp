#include "io/plot/legend.hpp"

#include <algorithm>
#include <sstream>

namespace burin {
namespace {

constexpr double kLegendLine = 20;
constexpr double kSymbolWidth = 28;
constexpr double kColumnGap = 18;
constexpr Colour kRemarkColour{0.62, 0.25, 0};

void drawSymbol(Canvas& canvas, Vec centre, const LegendEntry& entry) {
  if (entry.symbol == LegendSymbol::kSwatch) {
    canvas.addRectangle(centre - Vec{8, 6}, {16, 12});
    canvas.fill(entry.colour);
  } else if (entry.symbol == LegendSymbol::kRing) {
    drawRing(canvas, centre - Vec{3, 0}, entry.colour, entry.letter);
  } else if (entry.symbol != LegendSymbol::kNone) {
    const bool arrow = entry.symbol == LegendSymbol::kArrow;
    canvas.moveTo(centre - entry.along * 8);
    canvas.lineTo(centre + entry.along * (arrow ? 2 : 8));
    canvas.stroke(entry.colour, 1.5);
    if (arrow) canvas.addArrowhead(centre + entry.along * 4, entry.along, 9);
    canvas.fill(entry.colour);
  }
}

}  // namespace

void drawRing(Canvas& canvas, Vec centre, const Colour& colour, char letter) {
  canvas.addCircle(centre, 6);
  canvas.stroke(kWhite, 4.5);
  canvas.addCircle(centre, 6);
  canvas.stroke(colour, 2);
  if (letter == ' ') return;
  canvas.addRectangle(centre + Vec{7.5, -10}, {10, 12});
  canvas.fill(kWhite, 0.85);
  canvas.write(centre + Vec{12.5, 0}, std::string(1, letter), {11, 0.5, colour});
}

Legend::Legend(std::vector<LegendEntry> entries, const std::vector<std::string>& remarks, const Canvas& ruler,
               double width)
    : entries_(std::move(entries)) {
  double widest = 1;
  for (const LegendEntry& entry : entries_) widest = std::max(widest, ruler.widthOf(entry.text, textSize_));
  // Cutting the text short could make two entries alike.
  const double shrink = std::min((width - kSymbolWidth) / widest, 1.0);
  textSize_ *= shrink;
  columnWidth_ = kSymbolWidth + widest * shrink + kColumnGap;
  columns_ = static_cast<std::size_t>(std::max((width + kColumnGap) / columnWidth_, 1.0));
  for (const std::string& remark : remarks) {
    std::istringstream words(ruler.legible(remark));
    lines_.emplace_back();
    for (std::string word; words >> word; lines_.back() += word) {
      if (lines_.back().empty()) continue;
      if (ruler.widthOf(lines_.back() + " " + word, 12) > width) {
        lines_.emplace_back();
      } else {
        lines_.back() += ' ';
      }
    }
  }
}

double Legend::height() const { return kLegendLine * static_cast<double>(rows() + lines_.size()); }

void Legend::draw(Canvas& canvas, Vec corner) const {
  for (std::size_t i = 0; i < entries_.size(); ++i) {
    const std::size_t row = i / columns_;
    const Vec place =
        corner + Vec{static_cast<double>(i % columns_) * columnWidth_, (static_cast<double>(row) + 0.5) * kLegendLine};
    drawSymbol(canvas, place + Vec{10, 0}, entries_[i]);
    canvas.write(place + Vec{kSymbolWidth, 0.35 * textSize_}, entries_[i].text, {textSize_});
  }
  for (std::size_t i = 0; i < lines_.size(); ++i)
    canvas.write(corner + Vec{0, (static_cast<double>(rows() + i) + 0.7) * kLegendLine}, lines_[i],
                 {12, 0, kRemarkColour});
}

}  // namespace burin
