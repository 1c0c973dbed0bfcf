#pragma once

#include <fmt/core.h>

#include <stdexcept>
#include <utility>

namespace burin {

/// The user can mend this: the message names the file or key, the place and the cause. Any other exception is a
/// failure of the machine or of burin.
class InputError : public std::runtime_error {
 public:
  template <class... Args>
  explicit InputError(fmt::format_string<Args...> message, Args&&... args)
      : std::runtime_error(fmt::format(message, std::forward<Args>(args)...)) {}
};

}  // namespace burin
