#pragma once

namespace burin {

/// CMakeLists.txt reads the project's version from here.
constexpr const char* kVersion = "0.6.0";

}  // namespace burin
