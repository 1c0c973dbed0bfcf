#include "run/compare.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "host/analysis/metrics.hpp"
#include "host/planner/survey.hpp"
#include "io/files/output.hpp"
#include "run/job_source.hpp"
#include "run/stored_source.hpp"
#include "run/variant_painter.hpp"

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
  std::vector<LayerHeader> filledLayers;

  /// How many layers each sampled one stands for.
  [[nodiscard]] double weight() const { return layers / static_cast<double>(sampled); }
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
double planningSeconds(const Profile& profile) {
  double seconds = 0;
  for (auto stage = static_cast<std::size_t>(ProfileStage::kRead);
       stage < static_cast<std::size_t>(ProfileStage::kEncode); ++stage) {
    seconds += profile.secondsIn(stage);
  }
  return seconds;
}

Measured measure(PlanSource& source, LayerRange range, int sample, Context& context) {
  Measured measured;
  measured.machine = source.header().job.machine;
  measured.layers = range.count();
  const std::vector<int> layers = fairSampleOf(source.header().job, range, sample > 0 ? sample : measured.layers);
  measured.sampled = layers.size();
  visitLayers(source, layers, context, [&](const LayerPlan& layer) {
    return [&, metrics = metricsOf(source.header(), layer)] {
      measured.metrics.add(metrics, measured.weight());
      if (!layer.blocks.empty()) measured.filledLayers.push_back(layer.header);
    };
  });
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
  for (const double time : metrics.shares.busyTimes) {
    shares.push_back(ratio(time, metrics.scanTime));
    busy += time / static_cast<double>(metrics.shares.busyTimes.size());
  }
  return {{"name", variant.name},
          {"settings", settings},
          {"layers", measured.layers},
          {"layers_measured", measured.sampled},
          {"build_time", PlanTotals{measured.layers, metrics.scanTime, {}}.buildTime(measured.machine)},
          {"scan_time", metrics.scanTime},
          {"recoating_time", measured.layers * measured.machine.timeBetweenLayers()},
          {"mark_length", tally[Count::kMarkLength]},
          {"jump_length", tally[Count::kJumpLength]},
          {"vectors", std::llround(tally[Count::kVectors])},
          {"length_histogram", {{"upper_ends", kLengthBins}, {"counts", counts}}},
          {"short_hatch_vectors", std::llround(metrics.shortVectors)},
          {"energy_per_volume", ratio(tally[Count::kEnergy], tally[Count::kVolume])},
          {"laser_use", ratio(busy, metrics.scanTime)},
          {"laser_use_each", shares},
          {"seam_length", metrics.shares.seamLength},
          {"computing_time", measured.computingTime ? Json(*measured.computingTime) : Json()},
          {"heat_peak", metrics.heatPeak},
          {"heat_unevenness", ratio(metrics.heatUnevenness, metrics.scanTime)}};
}

}  // namespace

std::vector<fs::path> filesOf(const CompareRequest& request) {
  std::vector<fs::path> files;
  for (const Variant& variant : listVariants(request)) {
    std::ranges::move(variant.plan.empty() ? loadJob(variant.job).files : StoredSource(variant.plan).files(),
                      std::back_inserter(files));
  }
  return files;
}

Json compareVariants(const CompareRequest& request, const HatchOptions& options, Context& context,
                     std::vector<VariantPictures>* pictures) {
  const std::vector<Variant> variants = listVariants(request);
  auto jobsLeft = std::ranges::count(variants, fs::path(), &Variant::plan);
  KeyUse keyUse;
  Json rows = Json::array();
  VariantPainter painter(request.pictured, variants.size());
  const auto addRow = [&](const Variant& variant, PlanSource& source, const Measured& measured) -> Json& {
    if (pictures != nullptr) pictures->push_back(painter.paint(source, measured.filledLayers, context));
    return rows.emplace_back(rowOf(variant, measured));
  };
  const auto addJob = [&](const Variant& variant) {
    JobSource source(variant.job);
    // A key is idle only if no variant has a use for it, which the last one settles.
    source.shareKeyUse(keyUse);
    const LayerRange range = source.clamp(options.layers);
    source.prepare(range, context);
    for (const std::string& message : --jobsLeft == 0 ? keyUse.warnings() : std::vector<std::string>())
      context.warn(message);
    context.checkpoint();
    const double before = planningSeconds(context.profile());
    Measured measured = measure(source, range, request.sample, context);
    measured.computingTime = (planningSeconds(context.profile()) - before) * measured.weight();
    if (measured.metrics.tally[Count::kVectors] == 0)
      throw InputError("{}", whyNothingToScan(source.build(), measured.metrics.tally));
    Json& row = addRow(variant, source, measured);
    if (request.planFolder.empty()) return;
    fs::create_directories(request.planFolder);
    const fs::path plan = request.planFolder / fmt::format("variant_{:03}.h5", rows.size());
    checkOutputPath(resolveOutput(plan), request.inputs);
    writePlan(source, plan, options, context);
    row["plan"] = plan.string();
  };
  for (const Variant& variant : variants) {
    if (variant.plan.empty()) {
      addJob(variant);
    } else {
      StoredSource source(variant.plan);
      addRow(variant, source, measure(source, source.clamp(options.layers), request.sample, context));
    }
    context.note(fmt::format("measured {} of {}: {}", rows.size(), variants.size(), variant.name));
  }
  return rows;
}

}  // namespace burin
