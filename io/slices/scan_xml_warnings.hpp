// What a layer of SCAN XML says of the exposure, and a plan cannot hold.
#pragma once

#include "io/slices/scan_xml_file.hpp"
#include "io/slices/source_warnings.hpp"

namespace burin {

/// Profiles and styles that no segment uses do not count.
void warnOfScanFile(const ScanFile& file, const JobScanning& job, SourceWarnings& warnings);

}  // namespace burin
