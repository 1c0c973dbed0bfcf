#pragma once

#include <map>

#include "io/plan/plan_reader.hpp"
#include "run/source.hpp"

namespace burin {

/// The inputs behind some planned layers, for showing what a plan does not hold. Nothing fails for want of them.
class PlanInputs {
 public:
  /// A stored plan's are found as `check` finds them.
  PlanInputs(PlanSource& source, Context& context);
  /// None.
  explicit PlanInputs(std::string why) : why_(std::move(why)) {}

  /// Null if they are gone or changed, or no longer give the plan's layers.
  [[nodiscard]] const Build* build() const { return build_; }
  [[nodiscard]] const std::string& whyMissing() const { return why_; }

  /// Before findingsOf(), for those layers. A stored plan has lost its findings, so they are planned again.
  void recoverFindings(const std::vector<int>& layers);
  /// Each at its own place. From any thread.
  [[nodiscard]] Findings findingsOf(const LayerPlan& layer) const;
  /// Empty unless the findings are only some of those that the plan had.
  [[nodiscard]] std::string limitOfFindings() const;

 private:
  const Build* build_ = nullptr;
  std::string why_;
  const PlanReader* stored_ = nullptr;
  /// Of the layers that came out as they are stored. Of the others, only the inputs' own findings are known.
  std::map<int, Findings> recovered_;
  bool recoveredAll_ = true;
};

}  // namespace burin
