#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>

#include "kernels/task.hpp"

namespace burin::kernels {

/// Fills in the output of hatch tasks. Every back end gives the same bits, and may be called from several threads.
class Backend {
 public:
  virtual ~Backend() = default;
  virtual void hatch(std::span<HatchTask* const> tasks) = 0;
  [[nodiscard]] virtual std::string name() const = 0;
  /// How many bytes of output make a call worth its overhead; 0 if one layer always does.
  [[nodiscard]] virtual std::size_t preferredBatchBytes() const { return 0; }
};

/// A GPU is missing, or failed.
class DeviceError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

std::unique_ptr<Backend> makeCpuBackend();

/// Uses every visible GPU or, given a rank among the processes of this machine, the one that falls to that rank.
/// Throws DeviceError, with the reason, if there is none or the build has no CUDA.
std::unique_ptr<Backend> makeCudaBackend(std::optional<int> localRank = std::nullopt);

enum class BackendChoice { kAuto, kCpu, kCuda };

using Notify = std::function<void(const std::string&)>;
using BackendFactory = std::function<std::unique_ptr<Backend>()>;

/// A GPU is used only after it has hatched a small probe exactly as the CPU does. If it does not, kCuda throws
/// DeviceError and kAuto tells `note` why it takes the CPU. A batch that fails on the GPU later is redone on the CPU,
/// and `warn` is told.
std::unique_ptr<Backend> chooseBackend(
    BackendChoice choice, const Notify& note, const Notify& warn,
    const BackendFactory& makeGpu = [] { return makeCudaBackend(); });

/// Whether two tasks hold the same output, bit for bit.
bool sameOutput(const HatchTask& a, const HatchTask& b);

}  // namespace burin::kernels
