#pragma once

#include "host/slices.hpp"

namespace burin {

/// Readers leave a name as its file has it, unless the file declares an encoding. This puts the names of sources
/// that have just been opened into UTF-8 and, if they are `used`, warns where that took a doubtful guess.
Sources withNamesDecoded(Sources sources, bool used = true);

}  // namespace burin
