// What an Open Vector Format file says of the exposure, and a plan cannot hold.
#pragma once

#include "io/slices/ovf_messages.hpp"
#include "io/slices/source_warnings.hpp"

namespace burin::ovf {

void warnOfJob(const JobShell& job, const JobScanning& scanning, SourceWarnings& warnings, const Refuse& place);
void warnOfPlane(const WorkPlane& plane, SourceWarnings& warnings, const Refuse& place);
void warnOfBlock(const VectorBlock& block, SourceWarnings& warnings, const Refuse& place);
void warnOfParameters(std::int32_t key, const MarkingParams& style, const JobScanning& scanning,
                      SourceWarnings& warnings, const Refuse& place);

}  // namespace burin::ovf
