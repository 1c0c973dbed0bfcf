#include "io/run/check.hpp"

#include <map>
#include <mutex>

#include "host/analysis/coverage.hpp"
#include "host/analysis/rules.hpp"
#include "host/build/pipeline.hpp"
#include "host/interrupt.hpp"
#include "io/files/checksum.hpp"
#include "io/slices/readers.hpp"
#include "kernels/parallel.hpp"

namespace burin {
namespace {

std::unique_ptr<Build> reopenInputs(const PlanReader& plan, Listener& listener) {
  for (const Provenance::Input& input : plan.provenance().inputs) {
    std::error_code ignored;
    const bool present = fs::exists(input.path, ignored);
    if (present && checksumOfInput(input.path) == input.checksum) continue;
    listener.warn(fmt::format("{} {}, so gaps, double exposure and stray marks are not checked", input.path,
                              present ? "has changed" : "is not there"));
    return nullptr;
  }
  auto build = std::make_unique<Build>(plan.header().job, openPart);
  if (build->header().parts.size() == plan.header().parts.size()) return build;
  listener.warn(
      fmt::format("the plan has {} parts, but this version of burin finds {} in its inputs, so gaps, double "
                  "exposure and stray marks are not checked; hatch the job again",
                  plan.header().parts.size(), build->header().parts.size()));
  return nullptr;
}

std::vector<std::string> checkLayer(const PlanReader& plan, const Build* build, int number) {
  std::vector<std::string> faults;
  LayerPlan layer;
  try {
    if (!plan.readUnchecked(number, layer))
      faults.emplace_back("checksum: the layer's points, blocks or attributes are not those that were written");
  } catch (const InputError& error) {
    return {error.what()};
  }
  std::ranges::move(checkRules(plan.header(), layer), std::back_inserter(faults));
  if (build != nullptr && std::ranges::all_of(layer.points, isOnSomePlate))
    std::ranges::move(checkCoverage(*build, layer), std::back_inserter(faults));
  return faults;
}

}  // namespace

CheckResult checkPlan(const PlanReader& plan, LayerRange range, bool withGeometry, Listener& listener) {
  const std::vector<int> layers = layersIn(plan.clamp(range));
  const std::unique_ptr<Build> build = withGeometry ? reopenInputs(plan, listener) : nullptr;
  std::mutex mutex;
  std::size_t done = 0;
  std::multimap<int, std::string> faults;
  parallelFor(layers.size(), [&](std::size_t index) {
    stopIfRequested();
    const std::vector<std::string> own = checkLayer(plan, build.get(), layers[index]);
    const std::lock_guard lock(mutex);
    for (const std::string& fault : own) faults.emplace(layers[index], fault);
    listener.progress(++done, layers.size());
  });
  CheckResult result{static_cast<int>(layers.size()), build != nullptr, {}};
  for (const auto& [layer, fault] : faults) result.faults.push_back(fmt::format("layer {}: {}", layer, fault));
  return result;
}

}  // namespace burin
