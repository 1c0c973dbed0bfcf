// Times the hatch kernel alone beside memset, and the plain baseline, on the layers of one file. Prints JSON.
#include <fmt/core.h>
#include <oneapi/tbb/task_arena.h>

#include <chrono>
#include <cstring>

#include "bench/plain_baseline.hpp"
#include "host/planner/layer_planner.hpp"
#include "kernels/backend.hpp"
#include "run/job_source.hpp"

namespace burin::bench {
namespace {

constexpr int kKernelRepeats = 7;
constexpr std::size_t kMemsetBytes = std::size_t{512} << 20;

template <class Work>
double bestSeconds(int repeats, const Work& work) {
  double best = 1e9;
  for (int repeat = 0; repeat < repeats; ++repeat) {
    const auto start = std::chrono::steady_clock::now();
    work();
    best = std::min(best, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  return best;
}

double memsetBandwidth(std::size_t bytes) {
  std::vector<char> memory(bytes);
  void* (*const volatile fill)(void*, int, std::size_t) = std::memset;  // so that the call cannot be left out
  return static_cast<double>(bytes) / bestSeconds(kKernelRepeats, [&] { fill(memory.data(), 1, bytes); });
}

void run(const JobRequest& request) {
  const JobSource source(request);
  const Build* build = &source.build();
  const auto backend = kernels::makeCpuBackend();
  LevelCache levels(*build);
  LayerPlanner planner(*build);
  double kernelSeconds = 0;
  double plainSeconds = 0;
  double vectors = 0;
  double plainLength = 0;
  const std::vector<int> layers = sampleOf(build->clamp({}), 6);
  for (const int layer : layers) {
    const std::vector<LevelWindow> windows = levels.windowsFor(layer);
    planner.prepare(layer, windows);
    kernelSeconds += bestSeconds(kKernelRepeats, [&] { backend->hatch(std::array{&planner.task()}); });
    vectors += static_cast<double>(planner.task().points.size()) / 2;
    for (const Outline& outline : windows.at(0).at(0)->outlines()) {
      std::vector<PlatePoint> points;
      plainSeconds +=
          bestSeconds(1, [&] { points = hatchPlainly(outline.solid.view(), build->layer(layer).rotation); });
      for (std::size_t i = 0; i < points.size(); i += 2) plainLength += distanceBetween(points[i], points[i + 1]);
    }
  }
  const auto count = static_cast<double>(layers.size());
  fmt::print(R"({{"backend": "{}", "vectors_per_layer": {}, "vectors_per_second": {}, "memset_bytes_per_second": {}, )"
             R"("memset_same_size_bytes_per_second": {}, "plain_seconds_per_layer": {}, "plain_length_per_layer": {}}})"
             "\n",
             backend->name(), vectors / count, vectors / kernelSeconds, memsetBandwidth(kMemsetBytes),
             memsetBandwidth(static_cast<std::size_t>(16 * vectors / count)), plainSeconds / count,
             plainLength / count);
}

}  // namespace
}  // namespace burin::bench

int main(int count, char** words) {
  try {
    if (count < 2) throw std::invalid_argument("usage: burin_bench SLICES [KEY=VALUE]...");
    tbb::task_arena(1).execute([&] { burin::bench::run({{words[1]}, {words + 2, words + count}}); });
  } catch (const std::exception& error) {
    static_cast<void>(std::fputs(error.what(), stderr));
    return 1;
  }
}
