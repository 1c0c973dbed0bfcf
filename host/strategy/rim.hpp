#pragma once

#include <functional>
#include <optional>

#include "host/geometry/line_cutter.hpp"
#include "host/strategy/insets.hpp"
#include "host/strategy/territories.hpp"

namespace burin {

/// Whether two regions put their contours and the edge of their hatch at the same insets.
bool sameRim(const Exposure& a, const Exposure& b);

/// The band along the edge of a solid. Each stretch of the edge is held by one region, which decides where the contours
/// behind it lie and where the hatch begins. So regions with different contours leave no stretch without any.
class Rim {
 public:
  struct Holder {
    std::size_t territory;
    const Exposure* exposure;
    Paths edge;  ///< open lines; empty if it is the only holder
  };
  /// The inset that a region wants, if it wants one.
  using Pick = std::function<std::optional<InsetSpec>(const Exposure&)>;

  /// Where marks will lie outside the solid, extends the territories, so that those take the region of their edge.
  void start(const Area& solid, std::span<Territory> territories, double sliverWidth);

  [[nodiscard]] const std::vector<Holder>& holders() const { return holders_; }
  /// Whether the holders differ in their insets.
  [[nodiscard]] bool mixed() const;
  Insets& insets() { return insets_; }

  /// The solid, inset from each stretch of its edge as the holder picks. One of them must pick.
  const Area& inset(const Pick& pick);
  const Area& hatchArea() { return inset(hatchInset); }
  /// What lies behind a stretch of the edge, as far as the outline of the inset. Its corners may lie further.
  struct Zone {
    const Holder* holder;
    Area area;
  };
  /// Those of the holders that pick come first.
  [[nodiscard]] std::vector<Zone> zones(const Pick& pick) const;

 private:
  using Picks = std::vector<std::optional<InsetSpec>>;

  [[nodiscard]] Area mixedInset(const Picks& picks, InsetSpec least);
  void findHolders(const Area& solid, std::span<const Territory> territories, double sliverWidth);
  void extend(const Area& solid, std::span<Territory> territories, double outset);

  std::vector<Holder> holders_;
  Insets insets_;
  std::deque<std::pair<Picks, Area>> mixed_;
};

}  // namespace burin
