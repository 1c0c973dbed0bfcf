// From the names in a job to the files that they mean.
#pragma once

#include <string>

#include "io/files/descriptor.hpp"

namespace burin {

/// Absolute. Where no file has just that name, backslashes are taken as slashes, and a name that is not UTF-8 on disk
/// is found by how it reads in Windows-1252.
fs::path resolveJobPath(const fs::path& folder, std::string name);

/// Why a name leads to no file, if the cause is in how it was typed or saved; otherwise empty.
std::string whyPathFails(const std::string& name, bool guessedCodePage);

}  // namespace burin
