#include "host/assembly/boxed_body.hpp"

#include "host/error.hpp"

namespace burin {
namespace {

class MovedBody final : public Body {
 public:
  MovedBody(SharedBody body, const Triple& by)
      : body_(std::move(body)),
        shift_{roundToGrid(by[0] * kGridPerMm), roundToGrid(by[1] * kGridPerMm)},
        lift_(by[2]) {}

  [[nodiscard]] double bottom() const override { return body_->bottom() + lift_; }
  [[nodiscard]] double top() const override { return body_->top() + lift_; }
  [[nodiscard]] bool reaches(double z) const override { return body_->reaches(z - lift_); }
  [[nodiscard]] std::vector<LoosePiece> loosePieces() const override {
    std::vector<LoosePiece> pieces = body_->loosePieces();
    for (LoosePiece& piece : pieces) piece = {piece.bottom + lift_, piece.box.shifted(shift_)};
    return pieces;
  }

  [[nodiscard]] Section cut(double z) const override {
    Section section = body_->cut(z - lift_);
    const auto move = [&](GridPoint& point) { point = {point.x + shift_.x, point.y + shift_.y}; };
    std::ranges::for_each(section.loops.points, move);
    std::ranges::for_each(section.lines.points, move);
    for (Finding& finding : section.findings) move(finding.place);
    return section;
  }

 private:
  SharedBody body_;
  GridPoint shift_;
  double lift_;
};

}  // namespace

BoxedBody boxedUnion(const std::vector<BoxedBody>& bodies) {
  std::vector<SharedBody> operands;
  Envelope box;
  for (const BoxedBody& each : bodies) {
    if (!each.body) continue;
    operands.push_back(each.body);
    box.add(each.box);
  }
  return {operands.empty() ? nullptr : unionOf(std::move(operands)), box};
}

BoxedBody boxedDifference(const BoxedBody& from, const BoxedBody& away) {
  return from.body && away.body ? BoxedBody{differenceOf(from.body, away.body), from.box} : from;
}

BoxedBody boxedIntersection(const BoxedBody& body, const BoxedBody& within) {
  Envelope box;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    box.low[axis] = std::max(body.box.low[axis], within.box.low[axis]);
    box.high[axis] = std::min(body.box.high[axis], within.box.high[axis]);
    if (box.low[axis] > box.high[axis]) return {};
  }
  return {intersectionOf(body.body, within.body), box};
}

BoxedBody movedCopy(const BoxedBody& original, const Triple& by, const std::string& name) {
  if (!original.body) return original;
  Envelope box = original.box;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    box.low[axis] += by[axis];
    box.high[axis] += by[axis];
  }
  requireWithinReach(box, name);
  return {std::make_shared<MovedBody>(original.body, by), box};
}

void requireWithinReach(const Envelope& box, const std::string& name) {
  if (box.withinReach()) return;
  throw InputError(
      "{}: it reaches from ({:g}, {:g}, {:g}) to ({:g}, {:g}, {:g}) mm, beyond the limit of {} mm from the origin; if "
      "the units are wrong, set the part's unit",
      name, box.low[0], box.low[1], box.low[2], box.high[0], box.high[1], box.high[2], kMaxCoordinateMm);
}

}  // namespace burin
