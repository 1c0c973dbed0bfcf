#include "host/lasers/reach.hpp"

namespace burin {

Reach::Reach(const Machine& machine) : plate_(machine.plate ? Bounds::of(*machine.plate) : Bounds::everything()) {
  centre_ = {machine.plateCentre()[0], machine.plateCentre()[1]};
  if (machine.plateDiameter) radius_ = *machine.plateDiameter / 2 + kFieldSlack;
  unlimited_ = !machine.plateBox();
  for (const Laser& laser : machine.lasers) {
    fields_.push_back(laser.field ? Bounds::of(*laser.field) : Bounds::everything());
    unlimited_ = unlimited_ && !laser.field;
  }
}

bool Reach::onPlate(const Bounds& box) const {
  if (!radius_ || !plate_.holds(box)) return plate_.holds(box);
  const Vec corner{std::max(box.high.x - centre_.x, centre_.x - box.low.x),
                   std::max(box.high.y - centre_.y, centre_.y - box.low.y)};
  return dot(corner, corner) <= *radius_ * *radius_;
}

std::optional<Vec> Reach::offPlate(const Bounds& box, std::span<const PlatePoint> points) const {
  if (onPlate(box)) return std::nullopt;
  for (const PlatePoint point : points) {
    if (!onPlate({vecOf(point), vecOf(point)})) return vecOf(point);
  }
  return std::nullopt;
}

bool Reach::covers(const Bounds& box, double margin) const {
  if (!onPlate(box)) return false;
  if (lasersHolding(box.grown(margin)) != 0) return true;
  std::vector<double> xs{box.low.x, box.high.x};
  std::vector<double> ys{box.low.y, box.high.y};
  for (const Bounds& field : fields_) {
    const Bounds inner = field.grown(-margin);
    for (const double x : {inner.low.x, inner.high.x}) xs.push_back(std::clamp(x, box.low.x, box.high.x));
    for (const double y : {inner.low.y, inner.high.y}) ys.push_back(std::clamp(y, box.low.y, box.high.y));
  }
  std::ranges::sort(xs);
  std::ranges::sort(ys);
  for (std::size_t i = 1; i < xs.size(); ++i) {
    for (std::size_t j = 1; j < ys.size(); ++j) {
      const Vec middle{(xs[i - 1] + xs[i]) / 2, (ys[j - 1] + ys[j]) / 2};
      if (lasersHolding(Bounds{middle, middle}.grown(margin)) == 0) return false;
    }
  }
  return true;
}

Bounds boundsOf(const kernels::PlateBox& box) { return {{box[0], box[1]}, {box[2], box[3]}}; }

Bounds boundsOf(std::span<const PlatePoint> points) { return boundsOf(kernels::boundsOf(points)); }

Vec longestVectorOf(std::span<const PlatePoint> pairs) {
  Vec longest;
  for (std::size_t i = 0; i < pairs.size(); i += 2) {
    const Vec own = vecOf(pairs[i + 1]) - vecOf(pairs[i]);
    if (dot(own, own) > dot(longest, longest)) longest = own;
  }
  return longest;
}

Bounds travelOf(const Motion& motion, BlockKind kind, std::span<const PlatePoint> points, const Beam& beam) {
  struct Recorder final : MoveSink {
    Bounds box;
    void add(const Move& move) override { box.add(move.from); }
  } recorder;
  recorder.box = boundsOf(points);
  if (motion.runOut(beam) > 0) motion.walk(kind, points, beam, recorder);
  return recorder.box;
}

}  // namespace burin
