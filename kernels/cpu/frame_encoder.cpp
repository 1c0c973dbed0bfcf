#include "kernels/cpu/frame_encoder.hpp"

#include <array>
#include <cassert>
#include <span>

#include "kernels/vectorised.hpp"
#include "kernels/workspace.hpp"

namespace burin::kernels {
namespace {

BURIN_VECTORISED void samplePlaces(FrameStretch stretch, double* __restrict x, double* __restrict y) noexcept {
  for (int step = 0; step < static_cast<int>(stretch.count); ++step) {
    const Vec place = placeOfFrame(stretch, step);
    x[step] = place.x;
    y[step] = place.y;
  }
}

/// Optics::aim(), in steps, of which all but the look into the grid are vectorised.
BURIN_VECTORISED void aimPlaces(Optics optics, std::size_t count, double* __restrict x, double* __restrict y) noexcept {
  for (std::size_t i = 0; i < count; ++i) {
    const Vec place = optics.aligned({x[i], y[i]});
    x[i] = place.x;
    y[i] = place.y;
  }
  if (optics.rows == 0) return;
  std::array<std::int32_t, kMostStretchFrames> nodes;
  std::array<double, kMostStretchFrames> rights;
  std::array<double, kMostStretchFrames> ups;
  for (std::size_t i = 0; i < count; ++i) {
    const Optics::Spot spot = optics.spotOf({x[i], y[i]});
    nodes[i] = spot.node;
    rights[i] = spot.right;
    ups[i] = spot.up;
  }
  for (std::size_t i = 0; i < count; ++i) {
    const Vec offset = optics.correctionAt({nodes[i], rights[i], ups[i]});
    x[i] += offset.x;
    y[i] += offset.y;
  }
}

/// False if a place lies outside.
BURIN_VECTORISED bool encodeAxis(FrameAxis axis, int bits, const double* places, std::span<std::uint32_t> words) {
  std::uint32_t allCodes = 0;
  for (std::size_t i = 0; i < words.size(); ++i) {
    words[i] = axis.codeOf(places[i]);
    allCodes |= words[i];
  }
  // Apart, each loop's steps are few enough for the processor to overlap many of them.
  for (std::uint32_t& word : words) word = wordOf(word, bits);
  return allCodes >> bits == 0;
}

BURIN_VECTORISED void interleave(const std::uint32_t* x, const std::uint32_t* y, std::span<const std::uint32_t> laser,
                                 std::uint32_t* __restrict out) {
  for (std::size_t i = 0; i < laser.size(); ++i) {
    out[3 * i] = x[i];
    out[3 * i + 1] = y[i];
    out[3 * i + 2] = laser[i];
  }
}

/// Takes as many stretches at a time as stay in the first cache.
class FrameEncoder {
 public:
  void encode(FrameTask& task) {
    task.words.clear();
    task.words.resize(task.wordCount());
    task.isInside = true;
    done_ = used_ = 0;
    for (const FrameStretch& stretch : task.stretches) {
      assert(stretch.count > 0 && stretch.count <= kMostStretchFrames && stretch.firstFrame == done_ + used_);
      if (used_ + stretch.count > kMostStretchFrames) flush(task);
      add(stretch, task.powers.data());
    }
    flush(task);
  }

 private:
  void add(const FrameStretch& stretch, const FollowingPower* powers) {
    samplePlaces(stretch, &x_[used_], &y_[used_]);
    std::uint32_t* const laser = &laser_[used_];
    if (stretch.following == kSteadyPower) {
      std::fill_n(laser, stretch.count, powerOfFrame(stretch, 0, powers));
    } else {
      for (int step = 0; step < static_cast<int>(stretch.count); ++step)
        laser[step] = powerOfFrame(stretch, step, powers);
    }
    laser[stretch.count - 1] |= edgesOf(stretch);
    used_ += stretch.count;
  }

  void flush(FrameTask& task) {
    const Optics optics = task.opticsWith(task.correction.data());
    const FrameAxes axes = FrameAxes::of(optics, task.bits);
    if (task.wanted == FrameWords::kFocus) {
      for (std::size_t i = 0; i < used_; ++i) x_[i] = optics.focusShift({x_[i], y_[i]});
      task.isInside &= encodeAxis(axes.z, task.bits, x_.data(), std::span(task.words).subspan(done_, used_));
    } else {
      if (!optics.isPlain) aimPlaces(optics, used_, x_.data(), y_.data());
      task.isInside &= encodeAxis(axes.x, task.bits, x_.data(), {wordsX_.data(), used_});
      task.isInside &= encodeAxis(axes.y, task.bits, y_.data(), {wordsY_.data(), used_});
      interleave(wordsX_.data(), wordsY_.data(), {laser_.data(), used_}, task.words.data() + 3 * done_);
    }
    done_ += std::exchange(used_, 0);
  }

  std::size_t done_ = 0, used_ = 0;
  std::array<double, kMostStretchFrames> x_{}, y_{};
  std::array<std::uint32_t, kMostStretchFrames> laser_{}, wordsX_{}, wordsY_{};
};

}  // namespace

void encodeFramesOnCpu(FrameTask& task) { Workspace<FrameEncoder>()->encode(task); }

}  // namespace burin::kernels
