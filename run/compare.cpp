#include "run/compare.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "host/analysis/metrics.hpp"
#include "host/interrupt.hpp"
#include "host/planner/survey.hpp"
#include "host/profile.hpp"
#include "io/plan/plan_reader.hpp"
#include "kernels/parallel.hpp"
#include "run/finding_warner.hpp"

namespace burin {
namespace {

constexpr std::size_t kMostVariants = 1000;

struct Variant {
  std::string name;
  JobRequest job;
  std::vector<std::string> varied;
  fs::path plan;  ///< instead of the job
};

struct Measured {
  Metrics metrics;
  Machine machine;
  int layers = 0;
  std::size_t sampled = 0;
  std::optional<double> computingTime;
};

/// Splits at the commas that are not inside a list, an object or a text.
std::vector<std::string> settingsOf(const std::string& variation) {
  const std::size_t equals = variation.find('=');
  if (equals == std::string::npos || equals + 1 == variation.size())
    throw InputError("--vary {}: write KEY=A,B,C", variation);
  std::vector<std::string> settings{variation.substr(0, equals + 1)};
  int depth = 0;
  bool quoted = false;
  for (const char letter : variation.substr(equals + 1)) {
    if (letter == '"') quoted = !quoted;
    if (!quoted && (letter == '[' || letter == '{')) ++depth;
    if (!quoted && (letter == ']' || letter == '}')) --depth;
    if (letter == ',' && depth == 0 && !quoted) {
      settings.push_back(variation.substr(0, equals + 1));
    } else {
      settings.back() += letter;
    }
  }
  return settings;
}

std::vector<Variant> varyJobs(std::vector<Variant> variants, const std::vector<std::string>& variations) {
  for (const std::string& variation : variations) {
    std::vector<Variant> grid;
    for (const Variant& base : variants) {
      for (const std::string& setting : settingsOf(variation)) {
        Variant& variant = grid.emplace_back(base);
        variant.job.settings.push_back(setting);
        variant.varied.push_back(setting);
      }
    }
    if (grid.size() > kMostVariants)
      throw InputError("--vary gives more than {} variants, which is the limit", kMostVariants);
    variants = std::move(grid);
  }
  return variants;
}

std::vector<Variant> listVariants(const CompareRequest& request) {
  std::vector<Variant> plans;
  std::vector<Variant> jobs;
  std::vector<fs::path> slices;
  for (const fs::path& input : request.inputs) {
    if (isPlanFile(input)) {
      plans.push_back({input.string(), {}, {}, input});
    } else if (isJobFile(input)) {
      jobs.push_back({input.string(), {{input}, request.settings}, {}, {}});
    } else {
      slices.push_back(input);
    }
  }
  if (jobs.empty() && !slices.empty()) jobs.push_back({slices[0].string(), {{}, request.settings}, {}, {}});
  if (jobs.empty() && !(request.variations.empty() && request.settings.empty()))
    throw InputError("--vary and --set need a job: a plan is already made");
  const bool nameJobs = jobs.size() > 1 || request.variations.empty();
  std::vector<Variant> variants = varyJobs(std::move(jobs), request.variations);
  for (Variant& variant : variants) {
    variant.job.inputs.insert(variant.job.inputs.end(), slices.begin(), slices.end());
    if (!nameJobs) variant.name.clear();
    for (const std::string& setting : variant.varied) variant.name += (variant.name.empty() ? "" : " ") + setting;
  }
  variants.insert(variants.end(), plans.begin(), plans.end());
  return variants;
}

/// Summed over the threads. Reading the files in and measuring the layers are left out.
double planningSeconds() {
  double seconds = 0;
  for (auto stage = static_cast<std::size_t>(ProfileStage::kRead);
       stage < static_cast<std::size_t>(ProfileStage::kEncode); ++stage) {
    seconds += StageTimer::secondsIn(stage);
  }
  return seconds;
}

std::vector<int> chooseLayers(LayerRange range, int sample, Measured& measured) {
  measured.layers = range.last - range.first + 1;
  std::vector<int> layers = sampleOf(range, sample > 0 ? sample : measured.layers);
  measured.sampled = layers.size();
  return layers;
}

Measured measurePlan(const fs::path& path, LayerRange range, int sample) {
  const PlanReader plan(path);
  Measured measured;
  measured.machine = plan.header().job.machine;
  const std::vector<int> layers = chooseLayers(plan.clamp(range), sample, measured);
  std::vector<Metrics> each(layers.size());
  parallelFor(layers.size(), [&](std::size_t index) {
    stopIfRequested();
    LayerPlan layer;
    plan.read(layers[index], layer);
    each[index] = metricsOf(plan.header(), layer);
  });
  for (const Metrics& metrics : each)
    measured.metrics.add(metrics, measured.layers / static_cast<double>(layers.size()));
  return measured;
}

/// Variants mostly share their warnings.
class WarnsOnce final : public Listener {
 public:
  WarnsOnce(Listener& next, std::ptrdiff_t jobs) : next_(next), jobsLeft_(jobs) {}
  void warn(const std::string& message) override {
    if (told_.insert(message).second) next_.warn(message);
  }
  void checkpoint() override { next_.checkpoint(); }

  /// A key is idle only if no variant has a use for it, which the last one settles.
  void survey(const LoadedJob& loaded, const Build& build, LayerRange range) {
    for (const std::string& message : surveyJob(loaded, build, range, &keyUse_).warnings) warn(message);
    if (--jobsLeft_ > 0) return;
    for (const std::string& message : keyUse_.warnings()) warn(message);
  }

 private:
  Listener& next_;
  std::ptrdiff_t jobsLeft_;
  std::set<std::string> told_;
  KeyUse keyUse_;
};

Measured measureJob(const JobRequest& job, kernels::Backend& backend, LayerRange range, int sample,
                    WarnsOnce& listener) {
  const LoadedJob loaded = loadJob(job);
  const std::unique_ptr<Build> build = openBuild(loaded);
  listener.survey(loaded, *build, build->clamp(range));
  listener.checkpoint();
  FindingWarner warner(build->header(), listener);
  Measured measured;
  measured.machine = build->job().machine;
  const std::vector<int> layers = chooseLayers(build->clamp(range), sample, measured);
  const double weight = measured.layers / static_cast<double>(layers.size());
  FunctionSink sink([&](const LayerPlan& layer) {
    return [&, metrics = metricsOf(build->header(), layer)] {
      measured.metrics.add(metrics, weight);
      warner.add(layer.header, layer.findings);
    };
  });
  const double before = planningSeconds();
  planLayers(*build, backend, feedOf(layers), sink);
  measured.computingTime = (planningSeconds() - before) * weight;
  if (measured.metrics.tally[Count::kVectors] == 0)
    throw InputError("{}", whyNothingToScan(*build, measured.metrics.tally));
  return measured;
}

Json rowOf(const Variant& variant, const Measured& measured) {
  const Metrics& metrics = measured.metrics;
  const Tally& tally = metrics.tally;
  const auto ratio = [](double amount, double whole) { return whole > 0 ? Json(amount / whole) : Json(); };
  Json settings = Json::object();
  for (const std::string& setting : variant.varied) {
    const std::string text = setting.substr(setting.find('=') + 1);
    settings[setting.substr(0, setting.find('='))] = Json::accept(text) ? Json::parse(text) : Json(text);
  }
  Json counts = Json::array();
  for (const double count : metrics.lengths) counts.push_back(std::llround(count));
  Json shares = Json::array();
  double busy = 0;
  for (const double time : metrics.busyTimes) {
    shares.push_back(ratio(time, metrics.scanTime));
    busy += time / static_cast<double>(metrics.busyTimes.size());
  }
  return {{"name", variant.name},
          {"settings", settings},
          {"layers", measured.layers},
          {"layers_measured", measured.sampled},
          {"build_time", PlanTotals{measured.layers, metrics.scanTime, {}}.buildTime(measured.machine)},
          {"scan_time", metrics.scanTime},
          {"mark_length", tally[Count::kMarkLength]},
          {"jump_length", tally[Count::kJumpLength]},
          {"vectors", std::llround(tally[Count::kVectors])},
          {"length_histogram", {{"upper_ends", kLengthBins}, {"counts", counts}}},
          {"short_hatch_vectors", std::llround(metrics.shortVectors)},
          {"energy_per_volume", ratio(tally[Count::kEnergy], tally[Count::kVolume])},
          {"laser_use", ratio(busy, metrics.scanTime)},
          {"laser_use_each", shares},
          {"computing_time", measured.computingTime ? Json(*measured.computingTime) : Json()},
          {"heat_peak", metrics.heatPeak},
          {"heat_unevenness", ratio(metrics.heatUnevenness, metrics.scanTime)}};
}

}  // namespace

std::vector<fs::path> filesOf(const CompareRequest& request) {
  std::vector<fs::path> files;
  for (const Variant& variant : listVariants(request)) {
    std::ranges::move(variant.plan.empty() ? loadJob(variant.job).files : PlanReader(variant.plan).files(),
                      std::back_inserter(files));
  }
  return files;
}

Json compareVariants(const CompareRequest& request, const HatchOptions& options, Listener& listener) {
  const std::vector<Variant> variants = listVariants(request);
  std::unique_ptr<kernels::Backend> backend;
  Listener quiet;
  WarnsOnce warnOnce(listener, std::ranges::count(variants, fs::path(), &Variant::plan));
  Json rows = Json::array();
  for (const Variant& variant : variants) {
    if (variant.plan.empty() && !backend) backend = openBackend(options.backend, listener);
    Json& row = rows.emplace_back(rowOf(
        variant, variant.plan.empty() ? measureJob(variant.job, *backend, options.layers, request.sample, warnOnce)
                                      : measurePlan(variant.plan, options.layers, request.sample)));
    if (variant.plan.empty() && !request.planFolder.empty()) {
      fs::create_directories(request.planFolder);
      const fs::path plan = request.planFolder / fmt::format("variant_{:03}.h5", rows.size());
      hatchToFile(variant.job, plan, options, quiet);
      row["plan"] = plan.string();
    }
    listener.note(fmt::format("measured {} of {}: {}", rows.size(), variants.size(), variant.name));
  }
  return rows;
}

}  // namespace burin
