#pragma once

#include <cstdint>
#include <functional>

#include "host/motion/motion.hpp"

namespace burin {

/// Frame n is the state at n * kFrameTime from the start of the layer. Bits 0-15 of its laser word are the power in
/// 0.1 W at that instant, 0 when off. Bits 16-23 and 24-31 are the tick within the frame (from 1; 0 for never) by which
/// the laser has come on, and gone off.
constexpr int kTicksPerFrame = 200;

/// The same for all lasers of a layer.
inline std::uint64_t frameCountOf(double scanTime) {
  return static_cast<std::uint64_t>(std::ceil(scanTime / kFrameTime - 1e-6));
}

inline bool hasPlainOptics(const Laser& laser) {
  const Alignment& alignment = laser.alignment;
  return laser.correction.empty() && alignment.scale == Pair{1, 1} && alignment.rotate == 0 &&
         alignment.translate == Pair{0, 0};
}

/// Gives a task a laser's alignment and correction.
void setOptics(const Machine& machine, std::size_t laser, const Bounds& field, kernels::FrameTask& task);

/// Plays one laser's share of a layer through the motion model. A laser with no work holds still at `idlePlace`. Calls
/// `consume` whenever the task has the stretches of about `wantedFrames()` frames, and for the rest.
void sampleFrames(const PlanHeader& plan, const LayerPlan& layer, std::size_t laser, Vec idlePlace,
                  kernels::FrameTask& task, const std::function<std::uint32_t()>& wantedFrames,
                  const std::function<void()>& consume);

}  // namespace burin
