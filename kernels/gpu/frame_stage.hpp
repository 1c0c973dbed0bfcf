#pragma once

#include "kernels/frames.hpp"
#include "kernels/gpu/intrinsics.hpp"

namespace burin::kernels::gpu {

/// Device memory.
struct FrameArrays {
  const FrameStretch* stretches;
  const std::uint32_t* firstFrames;  ///< of each stretch again, close together for the search
  std::uint32_t stretchCount;
  const FollowingPower* powers;
  Optics optics;
  FrameAxes axes;
  int bits;
  FrameWords wanted;
  std::uint32_t* words;
  std::uint32_t* outside;  ///< starts as 0
};

struct EncodeFrames {
  BURIN_HD static void run(const FrameArrays& a, std::uint32_t frame) {
    const FrameStretch& stretch = a.stretches[ownerOf(a.firstFrames, a.stretchCount, frame)];
    const auto step = static_cast<int>(frame - stretch.firstFrame);
    const Vec place = placeOfFrame(stretch, step);
    if (a.wanted == FrameWords::kFocus) {
      a.words[frame] = wordAt(a, a.axes.z, a.optics.focusShift(place));
      return;
    }
    const Vec aimed = a.optics.aim(place);
    const bool isLast = frame + 1 == stretch.firstFrame + stretch.count;
    const std::uint32_t laser = powerOfFrame(stretch, step, a.powers) | (isLast ? edgesOf(stretch) : 0);
    std::uint32_t* const words = a.words + 3 * std::size_t{frame};
    words[0] = wordAt(a, a.axes.x, aimed.x);
    words[1] = wordAt(a, a.axes.y, aimed.y);
    words[2] = laser;
  }

  BURIN_HD static std::uint32_t wordAt(const FrameArrays& a, const FrameAxis& axis, double place) {
    const std::uint32_t code = axis.codeOf(place);
    if (code >> a.bits != 0) raiseAtomically(*a.outside, 1U);
    return wordOf(code, a.bits);
  }
};

}  // namespace burin::kernels::gpu
