// What one part is scanned with in one layer, worked out once for all its copies that have one strategy.
#pragma once

#include <optional>
#include <vector>

#include "host/parts/level.hpp"
#include "host/strategy/hatch_fields.hpp"
#include "host/strategy/leftovers.hpp"
#include "host/strategy/rim.hpp"
#include "host/strategy/tagged_lines.hpp"
#include "host/strategy/thick_layers.hpp"

namespace burin {

/// One region's hatch area.
struct Fill {
  const HatchSettings* hatch;
  Block block;
  LineFrame frame;
  std::optional<FieldMaker> lines;  ///< for the straight patterns
  Area area;                        ///< for the Hilbert curve, which depends on where a copy stands

  /// Where the area lies while it is hatched, for a copy that stands at `place`.
  [[nodiscard]] GridPoint hatchedAt(GridPoint place) const {
    return hatch->anchor == Anchor::kPart ? GridPoint{0, 0} : place;
  }
};

struct PartShape {
  const BuildEntry* entry = nullptr;
  const CopyGroup* group = nullptr;
  const LayerStrategy* strategy = nullptr;
  const StrategyStyles* styles = nullptr;  ///< null for finished paths
  std::uint32_t part = 0;
  LineFrame frame;
  bool anchored = false;  ///< all its regions are anchored to the part
  TaggedLines lines;      ///< by stage
  std::vector<Fill> fills;
  Box box;      ///< of both
  Tally tally;  ///< of one copy
  Findings findings;

  // What it takes to find the gaps of a copy, once that is hatched.
  std::vector<Ground> grounds;
  Area toCover;                   ///< empty if no gap can open
  Area thickToCover;              ///< what lower layers have left to this one's thick core, the last ground
  bool contoursMeltDeep = false;  ///< as they lie on those of the lower layers
  std::vector<Capsule> doubts;    ///< outside these, the lines and the hatch are known to cover it
  TaggedLines leftOut;            ///< what thin_wall would have added: counted already, so no gap any more
  double mendingInset = 0;
};

/// Makes the shapes of a layer, and adds their hatch areas to its task. It keeps its arrays from layer to layer.
class ShapeMaker {
 public:
  explicit ShapeMaker(kernels::HatchTask& task) : task_(task) {}

  void startLayer() { expectedVectors_ = 0; }
  /// Throws InputError once the layer would have too many vectors.
  void make(const LevelWindow& window, const Outline& outline, const CopyGroup& group, double gasDirection,
            PartShape& shape);

 private:
  void addSolid(const Area& solid, std::span<Territory> territories, PartShape& shape);
  void addFills(std::span<const Territory> territories, PartShape& shape, Leftovers& leftovers);
  void addRegion(const Territory& territory, const Ground& ground, const Area& area, PartShape& shape,
                 Leftovers& leftovers);
  void addLayeredCore(const Ground& ground, const Area& area, PartShape& shape, Leftovers& leftovers);
  void addFill(Fill fill, const Ground& ground, const Area& area, PartShape& shape, Leftovers& leftovers);
  static void addInputLines(const Outline& outline, const Territory& territory, PartShape& shape);

  kernels::HatchTask& task_;
  double expectedVectors_ = 0;
  Rim rim_;
  ThickCore thick_;       ///< of the shape in hand
  LineFrame thickFrame_;  ///< which turns only from one thick layer to the next
};

/// Cleans up one copy, whose blocks are the layer's from `firstBlock` on and not yet measured, and fills its gaps. For
/// now, its points lie `shift` from the part's own.
void finishCopy(const PartShape& shape, std::size_t copy, GridPoint shift, std::size_t firstBlock, LayerPlan& layer);

}  // namespace burin
