// What `burin info --layer` prints.
#pragma once

#include "io/job/job_json.hpp"
#include "run/layer_choice.hpp"

namespace burin {

/// Its figures in all, and by laser, part, region and style; and its findings, if the inputs can be had.
/// Without marks nothing is planned, and only the input is described.
Json describeLayer(PlanSource& source, const LayerChoice& choice, bool withMarks, Context& context);

/// For each: `kind`, `grave`, `part`, `other_part`, `count` and `place`.
Json describeFindings(const PlanHeader& header, const Findings& findings);

}  // namespace burin
