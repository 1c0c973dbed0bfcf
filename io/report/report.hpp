#pragma once

#include <string>

#include "io/job/job_json.hpp"
#include "io/plan/records.hpp"

namespace burin {

/// A page that needs no other file and no network. Of a large plan it holds a sample, and says what it left out.
class ReportPage {
 public:
  /// It shows layers of `range`, and figures of all. `overview` must outlive it.
  ReportPage(const PlanOverview& overview, LayerRange range);

  /// The layers that fit.
  [[nodiscard]] const std::vector<int>& sample() const { return sample_; }
  /// One of those. From any thread.
  [[nodiscard]] Json encode(const LayerPlan& whole) const;
  /// `data` is what `burin info --json` says of the plan, and `layers` the encoded sample.
  [[nodiscard]] std::string fill(Json data, const Machine& machine, Json layers) const;

 private:
  [[nodiscard]] std::span<const LayerSummary> inRange() const;

  const PlanOverview& overview_;
  LayerRange range_;
  std::vector<int> sample_;
  std::size_t layerBudget_ = 0;
};

}  // namespace burin
