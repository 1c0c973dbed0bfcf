// What `burin info --parts` prints.
#pragma once

#include "io/job/job_json.hpp"
#include "run/source.hpp"

namespace burin {

/// An object for each row of the parts, summed over a range of layers. Only the volumes need the inputs.
Json describeParts(PlanSource& source, LayerRange wanted, Context& context);

}  // namespace burin
