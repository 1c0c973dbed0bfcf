#pragma once

#include <vector>

#include "host/lasers/load.hpp"
#include "kernels/task.hpp"

namespace burin {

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

    /// Whether it lies in one place, as an island does.
    [[nodiscard]] bool isCompact() const {
      constexpr double kCompactSize = 20;
      return std::max(box.size().x, box.size().y) < kCompactSize;
    }
  };

  struct Part {
    std::uint32_t first = 0, end = 0;  ///< among the units
    double time = 0;
    LaserSet lasers = ~LaserSet{0};
    Bounds box{};
  };

  /// Some vectors of a block.
  struct Crumb {
    Block block;
    Load load;
  };

  /// Takes the layer's blocks. Throws InputError, naming the part, if something is out of reach.
  Workload(const PlanHeader& plan, std::span<const kernels::RunMeasure> measures, LayerPlan& layer);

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
  [[nodiscard]] Load groundOf(const Block& block, const Bounds& box) const;
  void addCrumbs(const Block& portion, const Block& whole, std::vector<Crumb>& crumbs) const;
  Unit admit(std::uint32_t index, const Bounds& box) const;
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
