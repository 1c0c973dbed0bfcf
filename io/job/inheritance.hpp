#pragma once

#include "io/job/job_json.hpp"

namespace burin {

/// Copies into each nested object the keys that it does not name itself: from the job's strategy to a part's, from
/// a strategy to its overrides and regions, and from a beam to the contour beside it. What is malformed is left for
/// the reader to refuse.
void spellOutInheritance(Json& job);

}  // namespace burin
