#pragma once

#include <chrono>

#include "run/context.hpp"

namespace burin::cli {

/// Notes, warnings and, on a terminal, a progress bar, all on standard error.
class Console final : public Listener {
 public:
  explicit Console(bool quiet);
  ~Console() override;

  void note(const std::string& message) override;
  void warn(const std::string& message) override;
  void progress(std::size_t layersDone, std::size_t layers) override;

 private:
  using Clock = std::chrono::steady_clock;

  void eraseBar();

  bool quiet_, drawsBar_;
  bool barShown_ = false;
  Clock::time_point start_ = Clock::now(), lastDrawn_ = start_;
};

}  // namespace burin::cli
