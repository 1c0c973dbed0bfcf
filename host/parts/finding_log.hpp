#pragma once

#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "host/plan.hpp"

namespace burin {

/// Findings of one kind in one part, over all layers. The place is that in the lowest.
struct LoggedFinding {
  Finding first;
  std::int64_t layer = 0;
  double z = 0;
  std::uint64_t count = 0;
  std::uint64_t squareMicrons = 0;  ///< whole, so that the order of the layers does not matter

  [[nodiscard]] double area() const { return static_cast<double>(squareMicrons) * 1e-6; }
};

class FindingLog {
 public:
  /// Layers may come in any order.
  void add(const LayerHeader& layer, const Findings& findings);
  /// By kind, and then by part.
  [[nodiscard]] std::vector<LoggedFinding> all() const;

 private:
  std::map<std::tuple<Oddity, std::uint32_t, std::uint32_t>, LoggedFinding> entries_;
};

/// The column of the plan's statistics that sums them, if there is one.
std::optional<Count> countOf(Oddity kind);
/// For JSON.
const char* nameOf(Oddity kind);
/// Whether the plan may differ from what was drawn: something was invented, dropped or is exposed twice.
bool isGrave(Oddity kind);
/// The part, what happened, and where first.
std::string describe(const LoggedFinding& finding, const PlanHeader& header, bool withCount);

}  // namespace burin
