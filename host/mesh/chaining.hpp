#pragma once

#include <optional>
#include <span>
#include <vector>

#include "host/findings.hpp"
#include "host/geometry/loop_index.hpp"

namespace burin {

/// Where a plane cuts a face, with the shell's inside on the left.
struct FaceCut {
  Segment segment;
  std::uint32_t shell;
};

struct ShellLoops {
  Paths loops;  ///< not yet tidy
  std::vector<std::uint32_t> shells;
};

struct MeshGap {
  double width = 0;  ///< in grid units
  GridPoint place{};
  std::uint32_t shell = 0;
};

/// Joins cuts into loops, bridging gaps of up to `maxGap` grid units, the narrowest first, and noting them. If that is
/// not enough, returns the widest gap that would have to be bridged.
std::optional<MeshGap> chainCuts(std::span<const FaceCut> cuts, double maxGap, ShellLoops& out, Findings& findings);

}  // namespace burin
