// `every`: n layers of a part are melted as one, when the last of them is spread. They are those up to each own layer
// that is a multiple of n. Only what goes on up to that layer may wait for it.
#pragma once

#include <optional>

#include "host/parts/level.hpp"

namespace burin {

/// The number of the thick layer that one of a part's own belongs to.
inline int thickLayerOf(int ownLayer, int every) { return (ownLayer + every - 1) / every; }

/// What is hatched as core on all the layers of a thick one, and lies on solid or on the plate.
struct ThickCore {
  const Area* area = nullptr;  ///< null if there is none; it lives as long as the window
  bool onLastLayer = false;
  bool sameContours = false;  ///< on all those layers, so that together they melt as deep as the core

  [[nodiscard]] bool isDue() const { return area != nullptr && onLastLayer; }
  [[nodiscard]] bool waits() const { return area != nullptr && !onLastLayer; }
};

ThickCore thickCoreOf(const LevelWindow& window, std::uint32_t part, const CopyGroup& group);

struct CoreShares {
  Area thick;  ///< empty while it waits
  Area thin;
};

/// Divides the core's share of a layer's hatch area.
CoreShares divideCore(const Area& core, const ThickCore& thick, const LayerStrategy& strategy);

/// What of a support's layer cannot wait, as it ends before the next one that is scanned. Nothing if all is to be
/// scanned.
std::optional<Outline> endsOfSupport(const LevelWindow& window, const Outline& outline, const CopyGroup& group);

}  // namespace burin
