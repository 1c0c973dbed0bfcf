#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>

#include "kernels/frames.hpp"
#include "kernels/task.hpp"

namespace burin::kernels {

/// Fills in the output of tasks. Every back end gives the same bits, and may be called from several threads.
class Backend {
 public:
  virtual ~Backend() = default;
  virtual void hatch(std::span<HatchTask* const> tasks) = 0;
  virtual void encodeFrames(FrameTask& task) = 0;
  /// What has done the work so far, or is going to.
  [[nodiscard]] virtual std::string name() const = 0;

  // These two may change during a run.
  /// How many bytes of points make a call worth its overhead; 0 if one layer always does.
  [[nodiscard]] virtual std::size_t preferredBatchBytes() const { return 0; }
  /// The default's words stay in the cache.
  [[nodiscard]] virtual std::uint32_t preferredFrames() const { return 1 << 14; }

  /// Before what it has made is published. Throws WrongResult if that cannot be trusted.
  virtual void confirm() {}

  /// Tells how much longer the run is likely to take.
  virtual void expect(double /*seconds*/) {}
};

std::unique_ptr<Backend> makeCpuBackend();

enum class BackendChoice { kAuto, kCpu, kCuda };

}  // namespace burin::kernels
