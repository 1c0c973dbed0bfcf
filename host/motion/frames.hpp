#pragma once

#include <cstdint>
#include <functional>
#include <span>

#include "host/motion/motion.hpp"

namespace burin {

/// Laser edges are placed within a frame to this many steps.
constexpr int kTicksPerFrame = 200;

/// Successive frames of one laser. Frame n is the state at n * kFrameTime from the start of the layer.
struct FrameChunk {
  std::span<const double> x, y;
  /// Bits 0-15: the power in 0.1 W at that instant, 0 when off. Bits 16-23 and 24-31: the tick within the frame
  /// (1 to 200; 0 for never) by which the laser has come on, and gone off.
  std::span<const std::uint32_t> laser;
};

/// The same for all lasers of a layer.
inline std::uint64_t frameCountOf(double scanTime) {
  return static_cast<std::uint64_t>(std::ceil(scanTime / kFrameTime - 1e-6));
}

/// Plays one laser's share of a layer through the motion model. A laser with no work holds still at `idlePlace`.
void sampleFrames(const PlanHeader& plan, const LayerPlan& layer, std::size_t laser, Vec idlePlace,
                  const std::function<void(const FrameChunk&)>& consume);

}  // namespace burin
