#pragma once

#include <deque>
#include <span>
#include <vector>

#include "host/geometry/offset.hpp"
#include "host/strategy/territories.hpp"

namespace burin {

/// Which offset of the solid a contour or hatch area is. In grid units.
struct InsetSpec {
  double distance = 0;
  bool mitred = false;      ///< inward spikes stay sharp
  double cornerRadius = 0;  ///< outward spikes are rounded

  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 takes the 0 of the generated comparison for a pointer
  friend auto operator<=>(const InsetSpec&, const InsetSpec&) = default;
};

/// The inset of a region's first contour, whether or not it has one.
double firstInset(const ContourSettings& contour);
InsetSpec contourInset(const ContourSettings& contour, Stage stage, int pass);
InsetSpec hatchInset(const Exposure& exposure);

inline int contourCount(const ContourSettings& contour, Stage stage) {
  return stage == Stage::kPreContour ? contour.preCount : contour.postCount;
}

/// Every offset of one solid that its regions need, each computed once.
class Insets {
 public:
  void compute(const Area& solid, std::span<const Territory> territories, Tally& tally);

  /// For a plain inset that compute() foresaw.
  [[nodiscard]] const Inset& plain(double distance) const;
  const Area& get(const InsetSpec& spec);

 private:
  const Area* solid_ = nullptr;
  std::vector<Inset> plain_;
  std::deque<std::pair<InsetSpec, Area>> special_;
};

}  // namespace burin
