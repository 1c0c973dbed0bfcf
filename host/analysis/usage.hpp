#pragma once

#include "host/lasers/reach.hpp"
#include "host/motion/motion.hpp"

namespace burin {

/// Sums over some blocks: those of a part, a laser or a style.
struct Usage {
  double vectors = 0, markLength = 0;
  double time = 0;    ///< of the blocks themselves, without the jumps and waits between them
  double energy = 0;  ///< that their frames deliver
  Bounds box;

  void add(const Usage& other) {
    vectors += other.vectors;
    markLength += other.markLength;
    time += other.time;
    energy += other.energy;
    box.add(other.box);
  }
};

inline Usage usageOf(const PlanHeader& plan, const Motion& motion, const LayerPlan& layer, const Block& block) {
  Block measured = block;
  const double energy = motion.measure(measured, layer.pointsOf(block), plan.styles[block.style].beam);
  return {static_cast<double>(block.vectors()), block.markLength, block.duration, energy,
          boundsOf(layer.pointsOf(block))};
}

}  // namespace burin
