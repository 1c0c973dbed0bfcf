#pragma once

#include "host/area.hpp"
#include "host/settings.hpp"
#include "kernels/task.hpp"

namespace burin {

/// What decides a layer's lines besides the hatch settings.
struct LineFrame {
  int layer = 1;  ///< the part's own
  double rotation = 0;
  double gasDirection = 0, restrictionAngle = 0;

  /// For a Hilbert curve, whose steps run along the rotation and across it.
  [[nodiscard]] double curveRotation() const;
};

inline bool isStraight(Pattern pattern) { return pattern <= Pattern::kHexagons; }

kernels::Tiling tilingOf(const HatchSettings& hatch, int layer);

/// An upper estimate of the vectors that filling an area takes.
double estimateVectors(const Area& area, const HatchSettings& hatch);

/// Adds an area to a task once, to be hatched at any number of places.
class FieldMaker {
 public:
  FieldMaker(const Area& area, const HatchSettings& hatch, const LineFrame& frame, kernels::HatchTask& task);

  /// Asks for the area's hatching, moved by `shift`, as this field. Fields must be added in rising order. `timing` is a
  /// row of the task's.
  void addField(std::uint32_t field, GridPoint shift, std::uint32_t timing, kernels::HatchTask& task) const;

  /// The direction of the lines in an island.
  [[nodiscard]] Direction linesOf(std::int32_t i, std::int32_t j) const { return familyOf(i + j).onPlate; }

 private:
  struct Phases {
    std::int32_t first, last;
  };
  /// The values of i + j that the islands over a box can have.
  [[nodiscard]] Phases phasesOver(const Box& box) const;
  /// Of an island's lines against the layer's rotation, before any restriction.
  [[nodiscard]] double plainTurnOf(std::int32_t phase) const;
  [[nodiscard]] double turnOf(std::int32_t phase) const;
  [[nodiscard]] kernels::LineFamily familyOf(std::int32_t phase) const;

  const HatchSettings* hatch_;
  LineFrame frame_;
  kernels::LineFamily base_;
  std::vector<kernels::LoopRange> clusters_;  ///< ranges of the task's loops
};

}  // namespace burin
