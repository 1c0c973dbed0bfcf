#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "host/build/level.hpp"
#include "host/strategy/hatch_fields.hpp"
#include "host/strategy/insets.hpp"
#include "host/strategy/tagged_lines.hpp"

namespace burin {

/// Plans one layer at a time, in two halves with the back end's hatching between them. It keeps its arrays from
/// layer to layer.
class LayerPlanner {
 public:
  explicit LayerPlanner(const Build& build) : build_(build) {}

  /// Reads, repairs and offsets, and fills the task's input.
  void prepare(int layer, std::span<const LevelWindow> windows);
  [[nodiscard]] kernels::HatchTask& task() { return task_; }
  /// Turns the task's output into blocks, and orders, assigns and times them.
  void finish();
  [[nodiscard]] const LayerPlan& plan() const { return plan_; }

 private:
  /// One region's hatch area.
  struct Fill {
    const HatchSettings* hatch;
    Block block;
    std::optional<FieldMaker> lines;  ///< for the straight patterns
    Area area;                        ///< for the Hilbert curve, which depends on where a copy stands
  };
  /// What the copies of a part share.
  struct Shape {
    const BuildEntry* entry = nullptr;
    const LayerStrategy* strategy = nullptr;
    std::uint32_t part = 0;
    LineFrame frame;
    TaggedLines lines;  ///< by stage
    std::vector<Fill> fills;
    Box box;  ///< of both
  };

  void prepareShape(const LevelWindow& window, const Outline& outline, Shape& shape);
  void addFills(std::span<const Territory> territories, Shape& shape);
  void addFill(const Territory& territory, const Area& area, Shape& shape);
  void addInputLines(const Outline& outline, const Territory& territory, Shape& shape) const;
  void placeCopy(const Shape& shape, std::size_t copy);
  void placeLines(const TaggedLines& lines, Stage stage, GridPoint shift);
  void placeRuns(const Fill& fill);
  void measureAndOrder(std::size_t firstBlock, const Shape& shape);
  void packPoints();
  void addUp();

  const Build& build_;
  std::deque<Shape> shapes_;
  std::size_t shapeCount_ = 0;
  double expectedVectors_ = 0;
  Insets insets_;
  kernels::HatchTask task_;
  std::uint32_t nextField_ = 0;
  std::size_t nextRun_ = 0;
  LayerPlan plan_;
};

}  // namespace burin
