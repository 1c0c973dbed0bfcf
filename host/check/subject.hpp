#pragma once

#include <array>

#include "host/check/deferral.hpp"
#include "host/check/marks.hpp"
#include "host/check/solid.hpp"

namespace burin::checking {

/// Those for something that is lacking come first.
enum class Flaw : std::uint8_t {
  kLostContour,
  kLostLine,
  kLostRing,
  kLostWall,
  kVoid,
  kOutOfReach,
  kLostInputLine,
  kHatchedTwice,
  kScannedTwice,
  kOutside,
  kOtherBeam,
  kCount
};

/// The first place of each kind of flaw in one copy of a part.
class Flaws {
 public:
  explicit Flaws(const Deferral& deferral) : deferral_(deferral) {}

  /// Nothing is lacking where a later layer is to melt it.
  void add(Flaw flaw, Vec place) {
    if (has(flaw) || (flaw <= Flaw::kLostInputLine && deferral_.depthAt(place, 0) >= 0)) return;
    places_[static_cast<std::size_t>(flaw)] = place;
  }
  [[nodiscard]] const std::optional<Vec>& placeOf(Flaw flaw) const { return places_[static_cast<std::size_t>(flaw)]; }
  [[nodiscard]] bool has(Flaw flaw) const { return placeOf(flaw).has_value(); }

 private:
  const Deferral& deferral_;
  std::array<std::optional<Vec>, static_cast<std::size_t>(Flaw::kCount)> places_{};
};

/// One copy of a part in one layer, as each test sees it.
struct Subject {
  const Promise& promise;
  const Solid& solid;
  const Marks& marks;
  const Deferral& deferral;
  Flaws flaws{deferral};
  /// For each of the marks' lines: a test has found it just where it belongs.
  std::vector<std::uint8_t> accounted = std::vector<std::uint8_t>(marks.lines().size());
  /// For each of their runs: it is a line of the input, which may lie anywhere.
  std::vector<std::uint8_t> given = std::vector<std::uint8_t>(marks.runs().size());
};

}  // namespace burin::checking
