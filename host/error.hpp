#pragma once

#include <fmt/core.h>

#include <cstdint>
#include <stdexcept>
#include <string>
#include <utility>

#include "kernels/device_error.hpp"

namespace burin {

/// Why a run ended. This decides the exit status, and what becomes of unfinished work.
enum class ErrorKind : std::uint8_t {
  kInput,         ///< the user can mend it: the message names the file or key, the place and the cause
  kChangedInput,  ///< an input changed while it was in use
  kCancelled,
  kBusy,         ///< another run is writing the output
  kFailure,      ///< of the machine or of burin; so is any exception that is no Error
  kWrongResult,  ///< a GPU's, found after others of its results were used
};

class Error : public std::runtime_error {
 public:
  Error(ErrorKind kind, const std::string& message) : std::runtime_error(message), kind_(kind) {}
  [[nodiscard]] ErrorKind kind() const { return kind_; }

 private:
  ErrorKind kind_;
};

class InputError : public Error {
 public:
  template <class... Args>
  explicit InputError(fmt::format_string<Args...> message, Args&&... args)
      : Error(ErrorKind::kInput, fmt::format(message, std::forward<Args>(args)...)) {}
};

inline ErrorKind kindOf(const std::exception& error) {
  if (dynamic_cast<const kernels::WrongResult*>(&error) != nullptr) return ErrorKind::kWrongResult;
  const auto* own = dynamic_cast<const Error*>(&error);
  return own != nullptr ? own->kind() : ErrorKind::kFailure;
}

inline bool blamesInput(ErrorKind kind) { return kind == ErrorKind::kInput || kind == ErrorKind::kChangedInput; }

inline std::string messageOf(const std::exception& error) {
  return dynamic_cast<const std::bad_alloc*>(&error) != nullptr ? "out of memory" : error.what();
}

}  // namespace burin
