#pragma once

#include <stdexcept>

namespace burin::kernels {

/// A GPU is missing, or failed. Nothing wrong has come of it.
class DeviceError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The machine has no GPU, or the build has no CUDA.
class NoGpu : public DeviceError {
 public:
  using DeviceError::DeviceError;
};

/// A GPU has been caught out after some of its work was passed on, so none of the run's work can be trusted.
class WrongResult : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace burin::kernels
