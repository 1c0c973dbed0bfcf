// XY2-100 frames, for every back end. The host lists stretches of motion; each frame follows from its stretch alone.
#pragma once

#include <cstdint>
#include <vector>

#include "kernels/buffer.hpp"
#include "kernels/optics.hpp"

namespace burin {

constexpr double kFrameTime = 10e-6;

/// Straight motion at constant acceleration, or a pause if the speed stays 0.
struct Course {
  Vec from, direction;
  double speed = 0, acceleration = 0;

  [[nodiscard]] BURIN_HD double speedAt(double time) const { return speed + acceleration * time; }
  [[nodiscard]] BURIN_HD Vec placeAt(double time) const {
    return from + direction * ((speed + acceleration * time / 2) * time);
  }
};

namespace kernels {

constexpr std::uint32_t kMostStretchFrames = 2048;
constexpr std::uint32_t kSteadyPower = 0xFFFFFFFF;

/// Successive frames on one course, with the laser on in all of them or in none.
struct FrameStretch {
  Course course;
  double firstTime;  ///< of the first frame, on the course
  std::uint32_t firstFrame, count;
  /// The laser word of the last frame. The others have only its low 16 bits, the power.
  std::uint32_t laser;
  std::uint32_t following;  ///< a row of the task's powers, which replaces that one; or kSteadyPower
};

/// A power of which the share `weight` follows the speed, up to `scanSpeed`.
struct FollowingPower {
  double watts, weight, scanSpeed;
};

enum class FrameWords : std::uint8_t {
  kPlaceAndLaser,  ///< X, Y and laser
  kFocus,          ///< Z alone
};

/// Some successive frames of one laser.
struct FrameTask {
  Buffer<FrameStretch> stretches;  ///< which take up the frames from 0 on
  std::vector<FollowingPower> powers;
  Optics optics;  ///< whose `correction` is not used
  std::vector<Vec> correction;
  int bits = 16;
  FrameWords wanted = FrameWords::kPlaceAndLaser;

  PinnableBuffer<std::uint32_t> words;
  bool isInside = true;  ///< false if a frame leaves the field, or the range of focus

  [[nodiscard]] std::uint32_t frameCount() const {
    return stretches.empty() ? 0 : stretches.back().firstFrame + stretches.back().count;
  }
  [[nodiscard]] std::size_t wordCount() const {
    return std::size_t{frameCount()} * (wanted == FrameWords::kFocus ? 1 : 3);
  }
  /// With the grid at that place.
  [[nodiscard]] Optics opticsWith(const Vec* grid) const {
    Optics whole = optics;
    whole.correction = grid;
    return whole;
  }
  /// A task with the same input, and no output.
  [[nodiscard]] FrameTask inputs() const { return {stretches, powers, optics, correction, bits, wanted, {}, true}; }
};

BURIN_HD inline double timeOfFrame(const FrameStretch& stretch, int step) {
  return stretch.firstTime + step * kFrameTime;
}

BURIN_HD inline Vec placeOfFrame(const FrameStretch& stretch, int step) {
  return stretch.course.placeAt(timeOfFrame(stretch, step));
}

BURIN_HD inline std::uint32_t tenthsOf(double watts) { return static_cast<std::uint32_t>(roundToGrid(watts * 10)); }

BURIN_HD inline std::uint32_t powerOfFrame(const FrameStretch& stretch, int step, const FollowingPower* powers) {
  if (stretch.following == kSteadyPower) return stretch.laser & 0xFFFF;
  const FollowingPower& power = powers[stretch.following];
  const double share = clamped(stretch.course.speedAt(timeOfFrame(stretch, step)) / power.scanSpeed, 0, 1);
  return tenthsOf(power.watts * (power.weight * share + 1 - power.weight));
}

/// What the laser word of a stretch's last frame has beside its power.
BURIN_HD inline std::uint32_t edgesOf(const FrameStretch& stretch) { return stretch.laser & 0xFFFF0000; }

/// From millimetres along one axis to its codes.
struct FrameAxis {
  double low, codesPerMm, farOutside;

  /// It has more bits than the axis if the place lies outside.
  [[nodiscard]] BURIN_HD std::uint32_t codeOf(double place) const {
    return static_cast<std::uint32_t>(roundToGrid(clamped((place - low) * codesPerMm, -farOutside, farOutside)));
  }
};

struct FrameAxes {
  FrameAxis x, y, z;

  static FrameAxes of(const Optics& optics, int bits) {
    const double fullScale = (1 << bits) - 1;
    const auto axis = [&](double low, double size) { return FrameAxis{low, fullScale / size, 2 * fullScale}; };
    return {axis(optics.low.x, optics.size.x), axis(optics.low.y, optics.size.y),
            axis(-optics.focusRange / 2, optics.focusRange)};
  }
};

/// The 20 bits of a position as they are sent: header 001 and even parity for 16 bits, header 1 and odd for 18.
BURIN_HD inline std::uint32_t wordOf(std::uint32_t code, int bits) {
  const std::uint32_t word = (bits == 16 ? 0x20000U : 0x80000U) | code << 1;
  std::uint32_t parity = word ^ word >> 16;
  for (int shift = 8; shift > 0; shift /= 2) parity ^= parity >> shift;
  return word | ((parity ^ (bits == 16 ? 0U : 1U)) & 1U);
}

}  // namespace kernels
}  // namespace burin
