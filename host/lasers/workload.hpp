#pragma once

#include <vector>

#include "host/lasers/crumbs.hpp"
#include "kernels/task.hpp"

namespace burin {

/// Whether it is a meander or a ring whose marks are so long that fewer lasers may reach them than their ground.
bool hasLongMarks(const Block& block);

/// A layer's measured blocks, and which lasers can scan each. Those with a mark that no one laser reaches are cut at
/// seams, as are all for `zones`.
class Workload {
 public:
  /// A block, or the pieces of one island's curve.
  struct Unit {
    std::uint32_t first = 0, end = 0;  ///< among the blocks
    double time = 0;                   ///< with the jumps to them
    LaserSet lasers = 0;               ///< none if only its vectors each have a laser
    Bounds box;
    Stage stage = Stage::kFill;
  };

  struct Part {
    std::uint32_t first = 0, end = 0;  ///< among the units
    double time = 0;
    LaserSet lasers = ~LaserSet{0};
    Bounds box{};
    bool keepsOrder = false;
  };

  enum class Cutting : std::uint8_t { kOnlyOutOfReach, kAlsoLongMarks };

  /// Takes the layer's blocks. Throws InputError, naming the part, if something is out of reach.
  Workload(const PlanHeader& plan, std::span<const kernels::RunMeasure> measures, LayerPlan& layer,
           Cutting cutting = Cutting::kOnlyOutOfReach);

  [[nodiscard]] const Reach& reach() const { return reach_; }
  [[nodiscard]] std::span<const Block> blocks() const { return blocks_; }
  [[nodiscard]] std::span<const Unit> units() const { return units_; }
  [[nodiscard]] std::span<const Part> parts() const { return parts_; }
  /// Of each laser, if all had the same.
  [[nodiscard]] double evenTime() const { return evenTime_; }

  [[nodiscard]] Load loadOf(const Unit& unit) const;
  /// Whether it is worth sharing between its vectors, or has to be.
  [[nodiscard]] bool isLong(const Unit& unit) const;
  /// Divides a long unit finely enough to balance the lasers.
  void crumble(const Unit& unit, std::vector<Crumb>& crumbs) const;

 private:
  [[noreturn]] void refuse(const Block& block, Vec place, const std::string& cause) const;
  [[nodiscard]] const Beam& beamOf(const Block& block) const { return plan_.styles[block.style].beam; }
  [[nodiscard]] LaserSet lasersFor(const Block& block, const Bounds& box) const;
  [[nodiscard]] bool hasLasersForEachMark(const Block& block) const;
  [[nodiscard]] Unit admit(std::uint32_t index, const Bounds& box) const;
  void cutAtSeams(const std::vector<bool>& cut, bool fairly);
  void gather();

  const PlanHeader& plan_;
  Motion motion_;
  Reach reach_;
  LayerPlan& layer_;
  std::vector<Block> blocks_;
  std::vector<Unit> units_;
  std::vector<Part> parts_;
  double evenTime_ = 0;
};

}  // namespace burin
