#include "run/job_source.hpp"

#include "host/analysis/metrics.hpp"
#include "host/planner/pipeline.hpp"
#include "host/planner/survey.hpp"
#include "io/inputs/recognise.hpp"
#include "io/job/hazards.hpp"
#include "io/job/idle_settings.hpp"
#include "io/version.hpp"
#include "run/input_places.hpp"
#include "run/layer_log.hpp"

namespace burin {
namespace {

/// The survey's estimate must exceed the free space by this much before a run is refused.
constexpr double kSurveyDoubt = 1.3;

}  // namespace

JobSource::JobSource(const JobRequest& request)
    : name_(request.inputs.empty() ? "the job" : request.inputs[0].string()) {
  const StageTimer timer(ProfileStage::kOpen);
  loaded_ = loadJob(request);
  if (loaded_.job.parts.empty())
    throw InputError("nothing to scan: the job has no parts; list them in it, or name slice files after it");
  if (!loaded_.pathFaults.empty()) throw InputError("{}", loaded_.pathFaults.front());
  build_ = std::make_unique<Build>(loaded_.job, partOpener(files_));
  std::set<std::string> paths;
  for (const PartSettings& part : build_->job().parts) paths.insert({part.file, part.futureHoles});
  paths.erase("");
  for (const std::string& path : paths) inputs_.push_back({path, checksumOfInput(path, files_)});
}

void JobSource::shareKeyUse(KeyUse& use) {
  use.add(loaded_, *build_);
  sharesKeyUse_ = true;
}

std::vector<fs::path> JobSource::files() const {
  std::vector<fs::path> paths = loaded_.files;
  for (const auto& file : files_->files()) paths.push_back(file->path());
  return paths;
}

void JobSource::identify(Checksum& fingerprint) const {
  fingerprint.add(jobToText(build_->job()));
  std::set<fs::path> named;
  for (const Provenance::Input& input : inputs_) {
    fingerprint.add(bytesOfValue(input.checksum));
    named.insert(fs::path(input.path) / "");
  }
  // What an input brings with it: the parameter file beside a member of an ILT.
  for (const auto& file : files_->files()) {
    if (!named.contains(file->path() / "") && !named.contains(file->path().parent_path() / ""))
      fingerprint.add(bytesOfValue(file->checksum()));
  }
}

Provenance JobSource::provenance(const fs::path& plan, Context& context) const {
  Provenance provenance{kVersion, context.backend().name(), inputs_, warnings_};
  for (Provenance::Input& input : provenance.inputs) input.relativePath = pathFromPlan(plan, input.path);
  return provenance;
}

Forecast JobSource::prepare(LayerRange range, Context& context) {
  Survey found = survey(*build_, range);
  warnings_ = loaded_.warnings;
  std::ranges::move(found.warnings, std::back_inserter(warnings_));
  std::ranges::move(idleSettings(loaded_, *build_), std::back_inserter(warnings_));
  std::ranges::move(hazardsOf(loaded_, *build_), std::back_inserter(warnings_));
  KeyUse use;
  use.add(loaded_, *build_);
  const std::vector<std::string> idleKeys = use.warnings();
  for (const std::string& message : warnings_) context.warn(message);
  for (const std::string& message : idleKeys) {
    if (!sharesKeyUse_) context.warn(message);
    warnings_.push_back(message);
  }
  context.checkpoint();
  Forecast forecast{{}, kSurveyDoubt};
  forecast.mean.pointCount = static_cast<std::uint64_t>(found.points / range.count());
  forecast.mean.header.scanTime = found.scanTime / range.count();
  return forecast;
}

void JobSource::checkReach(LayerRange range, Context& context) const {
  burin::checkReach(*build_, context.backend(), range);
}

void JobSource::feed(const LayerFeed& layers, LayerSink& sink, Context& context) const {
  planLayers(*build_, context.backend(), layers, sink);
  for (const auto& file : files_->files()) {
    if (!file->isUnchanged())
      context.warn(file->path().string() +
                   " has changed during the run; the result is that of the file as it was before");
  }
}

void JobSource::checkNotEmpty(LayerRange range, const Tally& tally, Context& context) const {
  if (tally[Count::kVectors] > 0) return;
  const std::string cause = whyNothingToScan(*build_, tally);
  if (range.count() == build_->layerCount()) throw InputError("{}", cause);
  context.warn(fmt::format("in layers {} to {}, {}", range.first, range.last, cause));
}

PlanOverview JobSource::overview(LayerRange range, Context& context) {
  PlanOverview overview{{}, std::vector<double>(header().job.machine.lasers.size())};
  LayerLog log(header(), static_cast<std::size_t>(range.count()), context);
  FunctionSink sink([&](const LayerPlan& layer) {
    return [&] {
      log.add(layer);
      overview.layers.push_back(summaryOf(layer));
      addBusyTimes(layer.blocks, overview.busyTimes);
    };
  });
  feed(feedOf(layersIn(range)), sink, context);
  checkNotEmpty(range, log.totals().tally, context);
  std::ranges::move(log.graveFindings(), std::back_inserter(warnings_));
  return overview;
}

}  // namespace burin
