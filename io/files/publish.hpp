// Outputs appear under their names only when whole.
#pragma once

#include <functional>

#include "io/files/work_folder.hpp"
#include "io/files/writer.hpp"

namespace burin {

/// Flushes a finished file or folder of the work folder, and gives it the output's name, so that a power cut leaves the
/// old output or the new. It takes the permissions of what it replaces. `lastCheck` runs between the two.
///
/// A folder that cannot be renamed is emptied of files and then filled, in falling order of their names but for `last`.
void publish(
    const WorkFolder& folder, const fs::path& finished, const std::function<void()>& lastCheck = [] {},
    const fs::path& last = {});

/// Makes sure that an output's name survives a power cut.
void flushName(const fs::path& output);

/// Writes an output that is not worth resuming.
void writeWhole(const WorkFolder& folder, const std::function<void(Writer&)>& write);

}  // namespace burin
