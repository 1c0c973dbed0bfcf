#include "kernels/backend.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <utility>

namespace burin::kernels {
namespace {

/// A notched plate with a hole, under slanted and aligned islands: every stage of the pipeline has work to do.
HatchTask probeTask() {
  HatchTask task;
  task.vertices = {{-731003, -402117}, {912345, -377001}, {880007, 655000}, {100000, 5000},   {-690011, 701234},
                   {-400000, -200000}, {-400000, 105000}, {-90000, 33333},  {-50001, -210007}};
  task.loops = {{0, 5}, {5, 4}};
  for (const double islandAngle : {0.0, 90.0, 37.0}) {
    LineFamily family;
    family.field = size32(task.families);
    family.onPlate = directionOf(67 + islandAngle);
    family.inTiling = directionOf(islandAngle);
    family.space = 10000;
    family.minLength = 5000;
    family.tiling = {0, 0, 500000, 300000, 5000, false};
    task.sweeps.push_back({0, 2, size32(task.families)});
    task.families.push_back(family);
  }
  return task;
}

void probe(Backend& gpu, Backend& cpu) {
  HatchTask expected = probeTask();
  HatchTask found = probeTask();
  cpu.hatch(std::array{&expected});
  gpu.hatch(std::array{&found});
  if (!sameOutput(expected, found)) throw DeviceError(gpu.name() + " hatched a probe differently from the CPU");
}

class GpuWithFallback final : public Backend {
 public:
  GpuWithFallback(std::unique_ptr<Backend> gpu, std::unique_ptr<Backend> cpu, Notify notify)
      : gpu_(std::move(gpu)), cpu_(std::move(cpu)), notify_(std::move(notify)) {}

  void hatch(std::span<HatchTask* const> tasks) override {
    try {
      gpu_->hatch(tasks);
    } catch (const DeviceError& error) {
      notify_(std::string("a batch failed on the GPU and is redone on the CPU: ") + error.what());
      cpu_->hatch(tasks);
    }
  }
  [[nodiscard]] std::string name() const override { return gpu_->name(); }
  [[nodiscard]] std::size_t preferredBatchBytes() const override { return gpu_->preferredBatchBytes(); }

 private:
  std::unique_ptr<Backend> gpu_, cpu_;
  Notify notify_;
};

}  // namespace

bool sameOutput(const HatchTask& a, const HatchTask& b) {
  return a.runs == b.runs && a.shortVectors == b.shortVectors &&
         std::ranges::equal(std::as_bytes(std::span(a.points)), std::as_bytes(std::span(b.points)));
}

std::unique_ptr<Backend> chooseBackend(BackendChoice choice, const Notify& note, const Notify& warn,
                                       const BackendFactory& makeGpu) {
  auto cpu = makeCpuBackend();
  if (choice == BackendChoice::kCpu) return cpu;
  std::unique_ptr<Backend> gpu;
  try {
    gpu = makeGpu();
    probe(*gpu, *cpu);
  } catch (const DeviceError& error) {
    if (choice == BackendChoice::kCuda) throw;
    note(std::string("using the CPU: ") + error.what());
    return cpu;
  }
  return std::make_unique<GpuWithFallback>(std::move(gpu), std::move(cpu), warn);
}

}  // namespace burin::kernels
