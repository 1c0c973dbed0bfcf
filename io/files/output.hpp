// Outputs appear under their names only when whole, and never in place of an input.
#pragma once

#include <functional>
#include <span>

#include "io/files/writer.hpp"

namespace burin {

/// Drops a closing slash, and follows a link, so that what it points to is replaced rather than the link.
fs::path resolveOutput(fs::path output);

/// Throws InputError if the output's folder is missing, or if it is one of the inputs or holds one.
void checkOutputPath(const fs::path& output, std::span<const fs::path> inputs, bool isFolder = false);

/// Throws std::runtime_error if the file system that will hold `output` has less room than that.
void checkRoomFor(const fs::path& output, double bytes);

/// Gives a finished file or folder its name, in place of what had it, so that a power cut leaves the one or the other.
/// A folder that was replaced is left under the name `finished`.
void publish(const fs::path& finished, const fs::path& output);

/// Writes a file that is not worth resuming.
void writeWhole(const fs::path& output, const std::function<void(Writer&)>& write);

}  // namespace burin
