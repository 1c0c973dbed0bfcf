// What `burin info` and the other commands' --json print.
#pragma once

#include "io/inputs/recognise.hpp"
#include "io/job/job_json.hpp"
#include "run/hatch.hpp"

namespace burin {

/// Counts of what the file stores, and the solid area after repair. An archive's members are also listed one by one.
Json describeSlices(const fs::path& path, ReadOptions options);
Json describePlan(const PlanSource& source, const PlanOverview& overview, Context& context);
Json describeResult(const HatchResult& result);

/// Adds each count under the name of its column.
void addCounts(const Tally& tally, Json& json);

}  // namespace burin
