#pragma once

#include <deque>
#include <map>
#include <optional>
#include <vector>

#include "host/geometry/offset.hpp"
#include "host/plan.hpp"

namespace burin {

/// Which offset of the solid a contour or hatch area is. In grid units.
struct InsetSpec {
  double distance = 0;
  bool mitred = false;      ///< inward spikes stay sharp
  double cornerRadius = 0;  ///< outward spikes are rounded

  [[nodiscard]] bool plain() const { return distance >= 0 && !mitred && cornerRadius == 0; }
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

/// The insets of all contours of a region, each once, from the outside in.
std::vector<InsetSpec> contourInsets(const ContourSettings& contour);

/// Every offset of one solid that its regions need, each computed once.
class Insets {
 public:
  void start(const Area& solid);
  /// Plain insets that are foreseen are computed together, and keep the clusters of the solid.
  void foresee(const InsetSpec& spec, const std::optional<Watch>& watch = std::nullopt);
  void computeForeseen(Tally& tally);

  [[nodiscard]] const Inset& foreseen(double distance) const;
  const Area& get(const InsetSpec& spec);

 private:
  const Area* solid_ = nullptr;
  std::map<double, Watch> watches_;  ///< by distance
  std::vector<Inset> plain_;
  std::deque<std::pair<InsetSpec, Area>> special_;
};

}  // namespace burin
