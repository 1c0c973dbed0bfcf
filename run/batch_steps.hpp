// What a batch does with a plan once it is made.
#pragma once

#include "run/batch.hpp"

namespace burin {

/// Of the file beside a plan that holds the result of its check.
constexpr const char* kVerdictEnding = ".check.json";

/// The check comes first. The outputs lie beside the plan, and are named after it.
std::vector<BatchEntry::Step> stepsFor(const BatchRequest& request, const fs::path& plan);
bool isCheck(const BatchEntry::Step& step);

/// Returns whether it was done or skipped, and throws if it fails. No output may replace one of `inputs`.
BatchEntry::Status runStep(const BatchRequest& request, const BatchEntry::Step& step, const fs::path& plan,
                           std::span<const fs::path> inputs, Context& context);

/// Throws what can be known to fail before there is a plan.
BatchEntry::Status rehearseStep(const BatchRequest& request, const BatchEntry::Step& step, const PlanSource& job,
                                LayerRange layers, std::span<const fs::path> inputs);

}  // namespace burin
