#include "run/plan_inputs.hpp"

#include "host/analysis/layer_input.hpp"
#include "host/planner/pipeline.hpp"
#include "io/version.hpp"
#include "run/stored_source.hpp"

namespace burin {
namespace {

bool hasTheLayersOf(const Build& build, const PlanReader& plan) {
  return plan.range().last <= build.layerCount() && std::ranges::all_of(plan.layers(), [&](const LayerSummary& layer) {
           return std::abs(build.layer(static_cast<int>(layer.header.number)).z - layer.header.z) <= kSameHeight;
         });
}

}  // namespace

PlanInputs::PlanInputs(PlanSource& source, Context& context) {
  try {
    build_ = source.openInputs(context, why_);
  } catch (const InputError& error) {
    why_ = error.what();
  }
  const auto* stored = dynamic_cast<const StoredSource*>(&source);
  if (stored == nullptr || build_ == nullptr) return;
  stored_ = &stored->plan();
  if (hasTheLayersOf(*build_, *stored_)) return;
  build_ = nullptr;
  why_ = "this version of burin finds other layers in the inputs than the plan has";
}

void PlanInputs::recoverFindings(const std::vector<int>& layers) {
  if (build_ == nullptr || stored_ == nullptr) return;
  FunctionSink sink([this](const LayerPlan& layer) {
    return [&] {
      // Another version may have left or filled other gaps, but then it has other marks too.
      const auto number = static_cast<int>(layer.header.number);
      const double length = stored_->summaryOf(number).tally[Count::kMarkLength];
      if (stored_->provenance().version == kVersion || std::abs(layer.tally[Count::kMarkLength] - length) < 1e-3)
        recovered_[number] = layer.findings;
    };
  });
  try {
    planLayers(*build_, *kernels::makeCpuBackend(), feedOf(layers), sink);
  } catch (const InputError& error) {
    build_ = nullptr;
    why_ = error.what();
  }
  recoveredAll_ = recovered_.size() >= layers.size();
}

Findings PlanInputs::findingsOf(const LayerPlan& layer) const {
  if (build_ == nullptr) return {};
  const auto number = static_cast<int>(layer.header.number);
  if (stored_ == nullptr) return placeEach(*build_, number, layer.findings);
  return placeEach(*build_, number,
                   recovered_.contains(number) ? recovered_.at(number) : inputFindingsAt(*build_, number));
}

std::string PlanInputs::limitOfFindings() const {
  if (build_ == nullptr || recoveredAll_) return {};
  return fmt::format(
      "The plan is from burin {}, which made other marks, so not all gaps that it filled or left are shown.",
      stored_->provenance().version);
}

}  // namespace burin
