#pragma once

#include "host/check/subject.hpp"

namespace burin::checking {

/// What the input gives one part to scan as it is: open lines, strokes, or finished paths.
class GivenLines {
 public:
  /// `required` is false for strokes that may have been dropped. `beam` is null unless the file decides it.
  void add(Path path, PathRole role, bool required, const Beam* beam);

  [[nodiscard]] bool empty() const { return pieces_.empty(); }
  [[nodiscard]] const Bounds& box() const { return box_; }
  [[nodiscard]] std::size_t size() const { return pieces_.size(); }
  [[nodiscard]] Line lineAt(std::size_t index) const {
    return Line::between(inMm(pieces_[index].from), inMm(pieces_[index].to));
  }
  /// Made when first needed.
  const LineIndex& index();

  /// Whether the blocks hold just these lines, bit for bit. It is the usual case, and needs no search.
  [[nodiscard]] bool areExactly(const LayerPlan& layer, std::span<const Block* const> blocks,
                                std::span<const Style> styles, GridPoint shift) const;
  /// Finds which marks are these lines, and which of these lines have no mark, two, or another beam.
  void compare(Subject& subject, std::span<const Style> styles);

 private:
  struct Piece {
    GridPoint from, to;
    bool required;
    const Beam* beam;
  };

  bool liesOnThem(const Line& mark, const Beam& beam, Subject& subject);

  std::vector<Piece> pieces_;
  Bounds box_;
  std::optional<LineIndex> index_;
};

}  // namespace burin::checking
