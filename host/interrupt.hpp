#pragma once

#include <atomic>
#include <stdexcept>

namespace burin {

class Interrupted : public std::runtime_error {
 public:
  Interrupted() : std::runtime_error("interrupted") {}
};

/// Set from a signal handler to make long runs stop between layers.
inline std::atomic<bool> stopRequested{false};  // NOLINT(cppcoreguidelines-avoid-non-const-global-variables)

inline void stopIfRequested() {
  if (stopRequested) throw Interrupted();
}

}  // namespace burin
