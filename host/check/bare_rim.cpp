#include "host/check/bare_rim.hpp"

#include "host/run_state.hpp"

namespace burin::checking {
namespace {

/// Every point of the rim is within half its width of its middle line. So it is covered where the middle line is that
/// much within the reach of a hatch line.
class BareRim {
 public:
  BareRim(Subject& subject, GapSearch& search, double depth)
      : subject_(subject), search_(search), depth_(depth), half_((depth - subject.promise.boundDepth) / 2) {}

  void run() {
    const Solid& solid = subject_.solid;
    for (std::uint32_t id = 0; id < solid.edges().size(); ++id) {
      if (id % 1024 == 0) stopIfRequested();
      const Line& edge = solid.edges()[id];
      const std::uint32_t before = solid.before(id);
      if (before == LineIndex::kNone || opensWideFan(solid.edges()[before], edge))
        search_.searchAround(edge.part(0, 0), depth_);
      follow(edge.movedLeft(depth_ - half_));
    }
  }

 private:
  /// Of the gap that an inner corner opens between two stretches of the rim, which then counts to the second.
  static constexpr double kWidestFan = 0.03;

  [[nodiscard]] bool opensWideFan(const Line& first, const Line& second) const {
    return cross(first.along, second.along) <= 0 && lengthOf(second.along - first.along) * depth_ > kWidestFan;
  }

  [[nodiscard]] double runOn(const Sheet& sheet, const Line& middle, double at) const {
    const double spare = sheet.region->reach - furthest_;
    if (spare <= sheet.space / 2) return 0;
    return sheet.runOnTiles(middle.at(at), middle.along, middle.length - at + kSlack,
                            std::sqrt(squared(spare) - squared(sheet.space / 2)));
  }

  void follow(const Line& middle) {
    for (double at = 0; at <= middle.length;) {
      double run = sheet_ != nullptr ? runOn(*sheet_, middle, at) : 0;
      if (run == 0) {
        subject_.marks.forEachSheetIn(boxAround(middle.at(at), 0), [&](const Sheet& sheet) {
          if (run == 0 && (run = runOn(sheet, middle, at)) > 0) sheet_ = &sheet;
        });
      }
      if (run == 0) search_.searchAround(middle.part(at, std::min(at + half_, middle.length)), half_ + kWidestFan);
      at += run > 0 ? run + kSlack / 2 : half_;
    }
  }

  Subject& subject_;
  GapSearch& search_;
  double depth_, half_;
  double furthest_ = lengthOf({half_, kWidestFan}) + kSlack;  ///< of the rim from its middle line
  const Sheet* sheet_ = nullptr;
};

}  // namespace

void settleBareRim(Subject& subject, GapSearch& search) {
  const Promise& promise = subject.promise;
  if (!promise.bounded || !promise.filled || subject.solid.grow() != 0 || subject.marks.sheets().empty()) return;
  // So deep that all the reach of a line's end lies in the rim.
  const double depth = std::max(promise.regions[0].hatchInset, promise.boundDepth) + promise.mostReach + kSlack;
  if (depth - promise.boundDepth > 1.5 * promise.leastReach) return;
  BareRim(subject, search, depth).run();
  search.settle(depth);
}

}  // namespace burin::checking
