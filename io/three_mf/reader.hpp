#pragma once

#include "io/slices/readers.hpp"

namespace burin {

/// By its root relationship, whatever the model part is called.
bool is3mf(const ZipReader& archive);
Sources read3mf(const ZipReader& archive, const ReadOptions& options);

}  // namespace burin
