// What is checked of an output before any work is done for it.
#pragma once

#include <span>

#include "io/files/descriptor.hpp"

namespace burin {

/// Drops a closing slash, and follows a link, so that what it points to is replaced rather than the link.
fs::path resolveOutput(fs::path output);

/// Throws InputError if the output's folder is missing, if it is one of the inputs or holds one, or if it cannot be
/// replaced.
void checkOutputPath(const fs::path& output, std::span<const fs::path> inputs, bool isFolder = false);

/// Throws std::runtime_error if the file system that will hold `output` has less room than that.
void checkRoomFor(const fs::path& output, double bytes);

}  // namespace burin
