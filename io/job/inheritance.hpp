#pragma once

#include "io/job/job_json.hpp"

namespace burin {

/// Copies into each nested object the keys that it does not name itself: from the job's strategy to a part's, from
/// a strategy to its overrides and regions, and from a beam to the contour beside it. What is malformed is left for
/// the reader to refuse.
void spellOutInheritance(Json& job);

/// The same for one part, given the job's strategy as it was written.
void spellOutPart(Json& part, const Json& jobStrategy);

}  // namespace burin
