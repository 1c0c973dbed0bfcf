#include "run/context.hpp"

#include <oneapi/tbb/info.h>

#include <cassert>

#include "kernels/gpu/choice.hpp"

namespace burin {
namespace {

int threadsFor(const RunOptions& options) {
  return options.threads > 0 ? options.threads : tbb::info::default_concurrency();
}

}  // namespace

Context::Context(const RunOptions& options, Listener& listener)
    : options_(options),
      listener_(listener),
      state_{options.cancelled, {}, options.timed},
      workers_(threadsFor(options), state_) {
  if (workers_.count() < threadsFor(options))
    note(fmt::format("using {} of {} threads: the system would start no more", workers_.count(), threadsFor(options)));
}

void Context::note(const std::string& message) {
  const std::lock_guard lock(mutex_);
  listener_.note(message);
}

void Context::warn(const std::string& message) {
  const std::lock_guard lock(mutex_);
  if (warnings_.empty()) firstWarning_ = message;
  if (warnings_.insert(message).second) listener_.warn(message);
}

void Context::progress(std::size_t layersDone, std::size_t layers) {
  assert(layersDone <= layers);
  const std::lock_guard lock(mutex_);
  listener_.progress(layersDone, layers);
  // The first layers come late, and all at once.
  constexpr std::chrono::duration<double> kLeastToGoBy{0.25};
  const auto now = std::chrono::steady_clock::now();
  if (layersDone <= 1 || layersDone < pace_.layersDone) pace_ = {now, layersDone};
  const std::chrono::duration<double> elapsed = now - pace_.time;
  if (backend_ && elapsed > kLeastToGoBy && layersDone > pace_.layersDone) {
    backend_->expect(elapsed.count() * static_cast<double>(layers - layersDone) /
                     static_cast<double>(layersDone - pace_.layersDone));
  }
}

void Context::checkpoint() {
  state_.stopIfRequested();
  const std::lock_guard lock(mutex_);
  if (options_.strict && !warnings_.empty())
    throw InputError("with --strict, a warning is an error: {}", firstWarning_);
}

void Context::forgetWarnings() {
  const std::lock_guard lock(mutex_);
  warnings_.clear();
}

kernels::Backend& Context::backend(WithoutGpu without) {
  assert(RunScope::current() == &state_ && "called within execute()");
  if (backend_) return *backend_;
  try {
    backend_ = kernels::gpu::chooseBackend(
        options_.backend, {{options_.localRank}}, [this](const std::string& message) { note(message); },
        [this](const std::string& message) { warn(message); });
  } catch (const kernels::DeviceError& error) {
    if (without == WithoutGpu::kFail)
      throw std::runtime_error(fmt::format("--backend cuda: {}; --backend cpu gives the same points", error.what()));
    const std::lock_guard lock(mutex_);
    // Past warn(), as nothing is in doubt, and --strict must not refuse it.
    listener_.warn(fmt::format("--backend cuda: {}; the CPU makes the same frames", error.what()));
    backend_ = kernels::makeCpuBackend();
  }
  return *backend_;
}

}  // namespace burin
