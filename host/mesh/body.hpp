// Shapes in space that are cut into layers on demand: meshes, lattices, and what Booleans make of them.
#pragma once

#include <memory>
#include <vector>

#include "host/slices.hpp"

namespace burin {

/// A body's end, or a beam's flat one, up to this far (mm) above a cutting plane counts as below it. Drawn faces lie
/// at round heights, give or take a float's rounding, and this height is not round: so none is cut in two. A mesh has
/// its own rule, in MeshCutter::levelAt().
constexpr double kPlaneLift = 0.00053;

struct Section {
  Paths loops;  ///< tidy; the solid is where they wind positively, and no shell winds negatively outside it
  Paths lines;  ///< where sheets of no thickness are cut
  Findings findings;
};

class Body {
 public:
  virtual ~Body() = default;
  /// In millimetres. A body with nothing in it has its top below its bottom.
  [[nodiscard]] virtual double bottom() const = 0;
  [[nodiscard]] virtual double top() const = 0;
  /// Whether a plane lies between the bottom and the top.
  [[nodiscard]] virtual bool reaches(double z) const { return bottom() <= z + kPlaneLift && z + kPlaneLift < top(); }
  /// Those that are known; they may need something else to stand on.
  [[nodiscard]] virtual std::vector<LoosePiece> loosePieces() const { return {}; }
  /// From any thread. Throws InputError.
  [[nodiscard]] virtual Section cut(double z) const = 0;
};

using SharedBody = std::shared_ptr<const Body>;

/// Each operand's solid is found by itself first. Bodies within a micrometre of each other are joined.
SharedBody unionOf(std::vector<SharedBody> bodies);
/// These two also cut the lines of the first operand.
SharedBody differenceOf(SharedBody from, SharedBody away);
SharedBody intersectionOf(SharedBody body, SharedBody within);

}  // namespace burin
