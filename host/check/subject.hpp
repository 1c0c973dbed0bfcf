#pragma once

#include <array>

#include "host/check/deferral.hpp"
#include "host/check/marks.hpp"
#include "host/check/solid.hpp"

namespace burin::checking {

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

  void add(Flaw flaw, Vec place) {
    if (!has(flaw) && !isDeferred(flaw, place)) places_[static_cast<std::size_t>(flaw)] = place;
  }
  [[nodiscard]] const std::optional<Vec>& placeOf(Flaw flaw) const { return places_[static_cast<std::size_t>(flaw)]; }
  [[nodiscard]] bool has(Flaw flaw) const { return placeOf(flaw).has_value(); }

 private:
  /// The searches for gaps and for lines of the input ask the deferral themselves.
  [[nodiscard]] bool isDeferred(Flaw flaw, Vec place) const {
    const bool ofFill = flaw == Flaw::kLostLine || flaw == Flaw::kLostRing || flaw == Flaw::kVoid;
    const bool ofRim = flaw == Flaw::kLostContour || flaw == Flaw::kLostWall;
    return (ofFill || (ofRim && deferral_.takesLines())) && deferral_.takesFillAt(place);
  }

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
