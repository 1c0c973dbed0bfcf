#pragma once

#include <string>

#include "host/error.hpp"

namespace burin {

/// A section of a mesh that cannot be closed.
class OpenMesh : public InputError {
 public:
  OpenMesh(const std::string& message, double width) : InputError("{}", message), width_(width) {}
  /// Of its widest gap; a source reports the widest of all its layers, so that one change of max_gap is enough.
  [[nodiscard]] double width() const { return width_; }

 private:
  double width_;
};

}  // namespace burin
