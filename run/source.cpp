#include "run/source.hpp"

#include "io/files/text.hpp"
#include "run/job_source.hpp"
#include "run/layer_log.hpp"
#include "run/stored_source.hpp"

namespace burin {

bool namesPlan(const fs::path& input) {
  return isPlanFile(input) || (endsWithWord(input.string(), ".h5") && !fs::is_directory(input));
}

std::unique_ptr<PlanSource> openSource(const JobRequest& request) {
  const auto plan = std::ranges::find_if(request.inputs, namesPlan);
  if (plan == request.inputs.end()) return std::make_unique<JobSource>(request);
  if (request.inputs.size() > 1) throw InputError("{}: a plan is whole, so it must be the only input", plan->string());
  if (!request.settings.empty())
    throw InputError("--set needs a job: {} is a plan, which is already made", plan->string());
  return std::make_unique<StoredSource>(*plan);
}

std::unique_ptr<PlanSource> openPlanOrJob(const JobRequest& request) {
  if (std::ranges::none_of(request.inputs, isJobFile) && !request.inputs.empty() && !namesPlan(request.inputs[0]))
    return std::make_unique<StoredSource>(request.inputs[0]);
  return openSource(request);
}

PlanTotals visitLayers(const PlanSource& source, std::vector<int> layers, Context& context,
                       const FunctionSink::Digest& digest) {
  LayerLog log(source.header(), layers.size(), context);
  FunctionSink sink([&](const LayerPlan& layer) {
    return [&log, &layer, commit = digest(layer)] {
      log.add(layer);
      commit();
    };
  });
  source.feed(feedOf(std::move(layers)), sink, context);
  return log.totals();
}

}  // namespace burin
