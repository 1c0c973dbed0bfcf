#pragma once

#include <string>

#include "io/job/job_json.hpp"
#include "io/plot/plot.hpp"
#include "io/report/remarks.hpp"

namespace burin {

/// A page that needs no other file and no network. Of a large plan it holds a sample, and says what it left out.
class ReportPage {
 public:
  struct InputsShown {
    bool found = false;
    std::string remark;  ///< says what is missing, and why
  };

  /// It shows layers of `range`, and figures of all. `overview` must outlive it.
  ReportPage(const PlanOverview& overview, LayerRange range, const std::vector<std::string>& warnings);

  /// The layers that fit: always the first and the last, and if possible the first of each repair and warning.
  [[nodiscard]] const std::vector<int>& sample() const { return sample_; }
  /// In bytes, for one of those.
  [[nodiscard]] std::size_t roomForOutline(int number) const;
  /// One of those. From any thread.
  [[nodiscard]] Json encode(const LayerPlan& whole, Backdrop backdrop) const;
  /// `data` is what `burin info --json` says of the plan, and `layers` the encoded sample.
  [[nodiscard]] std::string fill(Json data, const Machine& machine, Json layers, const InputsShown& inputs) const;

 private:
  [[nodiscard]] const LayerSummary& summaryAt(int number) const;

  const PlanOverview& overview_;
  LayerRange range_;
  std::vector<PlanRemark> remarks_;
  std::vector<int> sample_;
  std::size_t layerBudget_ = 0;
  std::size_t sampleBytes_ = 0;  ///< of its marks, before any are thinned
};

}  // namespace burin
