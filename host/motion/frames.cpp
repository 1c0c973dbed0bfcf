#include "host/motion/frames.hpp"

#include <algorithm>
#include <deque>

namespace burin {
namespace {

class FrameSampler final : public MoveSink {
 public:
  FrameSampler(const Machine& machine, std::uint64_t frames, kernels::FrameTask& task,
               const std::function<std::uint32_t()>& wantedFrames, const std::function<void()>& consume)
      : onDelay_(machine.laserOnDelayUs * 1e-6),
        offDelay_(machine.laserOffDelayUs * 1e-6),
        frames_(frames),
        task_(task),
        wantedFrames_(wantedFrames),
        consume_(consume) {
    startTask();
  }

  void useBeam(const Beam& beam) {
    beam_ = beam;
    following_ = kernels::kSteadyPower;
  }

  /// Also takes out the rounding by which the sum of the moves differs from the planned time.
  void holdUntil(Vec place, double time) {
    add({{place, {}}, std::max(time - time_, 0.0), false});
    time_ = time;
  }

  void add(const Move& move) override {
    if (move.marks != marking_) switchLaser(move.marks);
    const double start = time_;
    time_ += move.duration;
    const std::uint64_t end = std::min(frames_, frameCountOf(time_));
    while (next_ < end) {
      if (next_ == nextCut_) nextCut_ += kernels::kMostStretchFrames - 1;
      while (!edges_.empty() && edges_.front().frame <= next_) passEdge();
      const std::uint64_t steadyUntil = edges_.empty() ? end : std::min(end, edges_.front().frame);
      addStretch(move, static_cast<double>(next_) * kFrameTime - start, std::min(steadyUntil, nextCut_) - next_);
    }
  }

  void finish(Vec place) {
    holdUntil(place, static_cast<double>(frames_) * kFrameTime);
    while (!edges_.empty()) passEdge();
    if (!task_.stretches.empty()) consume_();
  }

 private:
  struct Edge {
    double time;
    std::uint64_t frame;
    bool on;
  };

  /// Unequal delays can make an edge overtake the one before it; then neither happens.
  void switchLaser(bool on) {
    marking_ = on;
    const double time = time_ + (on ? onDelay_ : offDelay_);
    if (!edges_.empty() && time <= edges_.back().time) {
      edges_.pop_back();
    } else {
      edges_.push_back({time, frameCountOf(time), on});
    }
  }

  /// An edge belongs to the frame before the first one that it changes. So a task is passed on only when the next
  /// stretch is at hand.
  void passEdge() {
    const Edge edge = edges_.front();
    edges_.pop_front();
    lit_ = edge.on;
    if (next_ == 0) return;
    const double intoFrame = edge.time / kFrameTime - static_cast<double>(next_ - 1);
    const auto tick =
        static_cast<std::uint32_t>(std::clamp(intoFrame * kTicksPerFrame + 0.5, 1.0, double{kTicksPerFrame}));
    // Of several edges in one frame, the first that turns the laser on and the last that turns it off are kept.
    std::uint32_t& word = task_.stretches.back().laser;
    if (!edge.on) word = (word & 0x00FFFFFF) | tick << 24;
    if (edge.on && (word & 0x00FF0000) == 0) word |= tick << 16;
  }

  void addStretch(const Course& course, double firstTime, std::uint64_t count) {
    if (task_.frameCount() >= framesInTask_) {
      consume_();
      startTask();
    }
    const bool follows = lit_ && beam_.powerMode == PowerMode::kConstantPowerDensity;
    if (follows && following_ == kernels::kSteadyPower) {
      following_ = size32(task_.powers);
      task_.powers.push_back({beam_.power, beam_.densityWeight, beam_.scanSpeed});
    }
    task_.stretches.push_back({course, firstTime, task_.frameCount(), static_cast<std::uint32_t>(count),
                               lit_ ? kernels::tenthsOf(beam_.power) : 0,
                               follows ? following_ : kernels::kSteadyPower});
    next_ += count;
  }

  void startTask() {
    task_.stretches.clear();
    task_.powers.clear();
    following_ = kernels::kSteadyPower;
    framesInTask_ = wantedFrames_();
  }

  double onDelay_, offDelay_;
  std::uint64_t frames_;
  kernels::FrameTask& task_;
  const std::function<std::uint32_t()>& wantedFrames_;
  const std::function<void()>& consume_;
  std::uint32_t framesInTask_ = 0;
  Beam beam_;
  std::uint32_t following_ = kernels::kSteadyPower;  ///< the beam's row of the task's powers, once it has one
  double time_ = 0;
  std::uint64_t next_ = 0;
  /// The rounding of a frame's time depends on where its stretch starts, so these cuts depend on no task's size.
  std::uint64_t nextCut_ = kernels::kMostStretchFrames;
  bool marking_ = false, lit_ = false;
  std::deque<Edge> edges_;
};

}  // namespace

void setOptics(const Machine& machine, std::size_t laser, const Bounds& field, kernels::FrameTask& task) {
  const Laser& own = machine.lasers[laser - 1];
  const Alignment& alignment = own.alignment;
  task.correction.clear();
  for (const std::vector<Pair>& row : own.correction) {
    for (const Pair& node : row) task.correction.push_back({node[0], node[1]});
  }
  task.optics = {.low = field.low,
                 .size = field.size(),
                 .centre = field.centre(),
                 .scale = {alignment.scale[0], alignment.scale[1]},
                 .turn = directionOf(alignment.rotate),
                 .shift = {alignment.translate[0], alignment.translate[1]},
                 .isPlain = hasPlainOptics(own),
                 .rows = static_cast<std::int32_t>(own.correction.size()),
                 .columns = own.correction.empty() ? 0 : static_cast<std::int32_t>(own.correction[0].size()),
                 .focalDistance = machine.focalDistance.value_or(0),
                 .focusRange = machine.focusRange};
}

void sampleFrames(const PlanHeader& plan, const LayerPlan& layer, std::size_t laser, Vec idlePlace,
                  kernels::FrameTask& task, const std::function<std::uint32_t()>& wantedFrames,
                  const std::function<void()>& consume) {
  const Motion motion(plan.job.machine);
  FrameSampler sampler(plan.job.machine, frameCountOf(layer.header.scanTime), task, wantedFrames, consume);
  Vec place = idlePlace;
  const std::span<const Block> blocks = layer.blocksOf(laser);
  for (const Block& block : blocks) {
    const Beam& beam = plan.styles[block.style].beam;
    const std::span<const PlatePoint> points = layer.pointsOf(block);
    const Vec entry = motion.entryOf(points, beam);
    if (&block != blocks.data()) motion.jump(place, entry, sampler);
    sampler.holdUntil(entry, block.start);
    sampler.useBeam(beam);
    motion.walk(block.kind, points, beam, sampler);
    place = motion.exitOf(points, beam);
  }
  sampler.finish(place);
}

}  // namespace burin
