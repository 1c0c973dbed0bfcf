#pragma once

#include <cstddef>
#include <mutex>
#include <string>

#include "host/error.hpp"

namespace burin {

/// Hears from a run, on any of its threads. By default it ignores everything.
class Listener {
 public:
  virtual ~Listener() = default;
  virtual void note(const std::string& /*message*/) {}
  virtual void warn(const std::string& /*message*/) {}
  virtual void progress(std::size_t /*layersDone*/, std::size_t /*layers*/) {}
  /// A run calls this where it can stop at little cost, and last before it publishes. It may throw InputError.
  virtual void checkpoint() {}
};

/// Passes everything on, and stops a run at its first checkpoint after a warning.
class StrictListener final : public Listener {
 public:
  explicit StrictListener(Listener& next) : next_(next) {}

  void note(const std::string& message) override { next_.note(message); }
  void warn(const std::string& message) override {
    next_.warn(message);
    const std::lock_guard lock(mutex_);
    if (first_.empty()) first_ = message;
  }
  void progress(std::size_t layersDone, std::size_t layers) override { next_.progress(layersDone, layers); }
  void checkpoint() override {
    const std::lock_guard lock(mutex_);
    if (!first_.empty()) throw InputError("with --strict, a warning is an error: {}", first_);
  }

 private:
  Listener& next_;
  std::mutex mutex_;
  std::string first_;
};

}  // namespace burin
