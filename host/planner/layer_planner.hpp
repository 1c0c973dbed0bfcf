#pragma once

#include <deque>
#include <map>

#include "host/planner/part_shape.hpp"

namespace burin {

/// Plans one layer at a time, in two halves with the back end's hatching between them. It keeps its arrays from
/// layer to layer.
class LayerPlanner {
 public:
  explicit LayerPlanner(const Build& build) : build_(build) {}
  LayerPlanner(const LayerPlanner&) = delete;
  LayerPlanner& operator=(const LayerPlanner&) = delete;

  /// Reads, repairs and offsets, and fills the task's input.
  void prepare(int layer, std::span<const LevelWindow> windows);
  [[nodiscard]] kernels::HatchTask& task() { return task_; }
  /// Turns the task's output into blocks, and orders, assigns and times them. See LayerSink::gathersPoints().
  void finish(bool sinkGathersPoints = false);
  [[nodiscard]] const LayerPlan& plan() const { return plan_; }

 private:
  std::uint32_t timingFor(const PartShape& shape, const Fill& fill);
  void addFields(const PartShape& shape);
  void placeCopy(const PartShape& shape, std::size_t copy);
  void placeLines(const TaggedLines& lines, Stage stage, GridPoint shift);
  void placeRuns(const Fill& fill, const Block& island, GridPoint move);
  void moveBlocks(std::span<const Block> blocks, GridPoint shift);
  /// Returns their energy.
  double measure(std::span<Block> blocks);
  void order(std::span<Block> blocks, const PartShape& shape);
  void packPoints();
  void addUp();

  const Build& build_;
  std::deque<PartShape> shapes_;
  std::size_t shapeCount_ = 0;
  kernels::HatchTask task_;
  ShapeMaker maker_{task_};
  std::map<std::uint32_t, std::uint32_t> timedStyles_;  ///< their rows of the task's timings
  std::uint32_t nextField_ = 0;
  std::size_t nextRun_ = 0;
  Buffer<double> energies_;  ///< by block, so that they are summed in one order on any number of threads
  LayerPlan plan_;
};

}  // namespace burin
