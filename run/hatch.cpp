#include "run/hatch.hpp"

#include <set>

#include "host/interrupt.hpp"
#include "host/parts/inspection.hpp"
#include "host/profile.hpp"
#include "io/files/checksum.hpp"
#include "io/files/output.hpp"
#include "io/inputs/recognise.hpp"
#include "io/job/hazards.hpp"
#include "io/job/idle_settings.hpp"
#include "io/plan/input_places.hpp"
#include "io/plan/plan_reader.hpp"
#include "io/version.hpp"
#include "run/finding_warner.hpp"
#include "run/teamwork.hpp"

namespace burin {
namespace {

constexpr int kDryRunLayers = 24;
/// The survey's estimate must exceed the free space by this much before a run is refused.
constexpr double kSurveyDoubt = 1.3;
constexpr double kBestCompression = 4;
constexpr std::size_t kMostStoredFindings = 50;

/// A job that is ready to be planned.
struct Prepared {
  Prepared(const JobRequest& request, const HatchOptions& options) {
    const StageTimer timer(ProfileStage::kOpen);
    loaded = loadJob(request);
    build = openBuild(loaded);
    range = build->clamp(options.layers);
    job = jobToText(build->job());
    provenance.version = kVersion;
    Checksum fingerprint;
    fingerprint.add(fmt::format("{} {} {} {} ", kVersion, range.first, range.last, options.compress)).add(job);
    std::set<std::string> paths;
    for (const PartSettings& part : build->job().parts) paths.insert({part.file, part.futureHoles});
    paths.erase("");
    for (const std::string& path : paths) {
      provenance.inputs.push_back({path, checksumOfInput(path)});
      fingerprint.add(bytesOfValue(provenance.inputs.back().checksum));
    }
    provenance.fingerprint = fingerprint.value();
  }

  [[nodiscard]] int layerCount() const { return range.last - range.first + 1; }

  [[nodiscard]] HatchResult resultOf(const PlanTotals& totals, double bytes) const {
    return {totals,
            totals.buildTime(build->job().machine),
            bytes,
            build->header().parts.size(),
            build->job().machine.lasers.size(),
            0,
            0,
            false,
            provenance.backend};
  }

  [[nodiscard]] std::vector<Repair> repairsOf(const std::vector<LoggedFinding>& findings) const {
    std::vector<Repair> repairs;
    for (const LoggedFinding& finding : findings)
      repairs.push_back(
          {finding, build->header().parts.at(finding.first.part).name, describe(finding, build->header(), true)});
    return repairs;
  }

  LoadedJob loaded;
  std::unique_ptr<Build> build;
  LayerRange range;
  std::string job;
  Provenance provenance;
};

/// The totals of the output, if it is already this very plan and undamaged.
std::optional<PlanTotals> totalsIfWhole(const fs::path& output, const Prepared& prepared, Listener& listener) {
  if (!fs::exists(output)) return std::nullopt;
  try {
    const PlanReader plan(output);
    if (plan.provenance().fingerprint != prepared.provenance.fingerprint) {
      throw InputError("{}: the inputs, the settings or burin's version have changed since it was made",
                       output.string());
    }
    PlanTotals totals;
    LayerPlan layer;
    for (const int number : layersIn(plan.range())) {
      stopIfRequested();
      plan.read(number, layer);
      totals.add(layer.header, layer.tally);
    }
    for (const std::string& message : plan.provenance().warnings) {
      if (std::ranges::count(prepared.provenance.warnings, message) == 0) listener.warn(message);
    }
    return totals;
  } catch (const InputError& error) {
    listener.warn(
        fmt::format("{}; nothing of it is kept, and it is replaced when the new plan is whole", error.what()));
    return std::nullopt;
  }
}

void refuseEmpty(const Prepared& prepared, const Tally& tally, Listener& listener) {
  if (tally[Count::kVectors] > 0) return;
  const std::string cause = whyNothingToScan(*prepared.build, tally);
  if (prepared.layerCount() == prepared.build->layerCount()) throw InputError("{}", cause);
  listener.warn(fmt::format("in layers {} to {}, {}", prepared.range.first, prepared.range.last, cause));
}

/// Dismisses the other ranks before what they use is destroyed.
struct Dismissal {
  Leader* leader;
  ~Dismissal() {
    if (leader != nullptr) leader->dismiss();
  }
};

void planMissing(const Prepared& prepared, kernels::Backend& backend, PlanWriter& writer, const fs::path& output,
                 bool compress, Listener& listener, FindingWarner& warner, Leader* leader, int ranks) {
  std::atomic<std::size_t> done = 0;
  const Reserve reserve = [&](const LayerRecord& record) {
    warner.add(record.summary.header, record.findings);
    Placement offsets = writer.reserve(record);
    listener.progress(++done, writer.missing().size());
    return offsets;
  };
  LayerQueue queue(writer.missing(), ranks);
  BulkSink sink(output, compress, reserve);
  const Dismissal dismissal{leader};
  if (leader != nullptr) leader->open(prepared.provenance.fingerprint, queue, reserve);
  try {
    planLayers(*prepared.build, backend, feedFrom([&] { return queue.claim(); }), sink);
  } catch (const Interrupted&) {
    sink.sync();
    writer.sync();
    throw;
  }
  if (leader != nullptr) leader->wait();
}

}  // namespace

std::unique_ptr<Build> openBuild(const LoadedJob& loaded) {
  if (loaded.job.parts.empty())
    throw InputError("nothing to scan: the job has no parts; list them in it, or name slice files after it");
  if (!loaded.pathFaults.empty()) throw InputError("{}", loaded.pathFaults.front());
  return std::make_unique<Build>(loaded.job, openPart);
}

Survey surveyJob(const LoadedJob& loaded, const Build& build, LayerRange range, KeyUse* ofVariants) {
  Survey found = survey(build, range);
  found.warnings.insert(found.warnings.begin(), loaded.warnings.begin(), loaded.warnings.end());
  std::ranges::move(idleSettings(loaded, build), std::back_inserter(found.warnings));
  std::ranges::move(hazardsOf(loaded, build), std::back_inserter(found.warnings));
  KeyUse own;
  (ofVariants != nullptr ? *ofVariants : own).add(loaded, build);
  std::ranges::move(own.warnings(), std::back_inserter(found.warnings));
  return found;
}

std::unique_ptr<kernels::Backend> openBackend(kernels::BackendChoice choice, Listener& listener,
                                              std::optional<int> localRank) {
  try {
    return kernels::chooseBackend(
        choice, [&listener](const std::string& message) { listener.note(message); },
        [&listener](const std::string& message) { listener.warn(message); },
        [localRank] { return kernels::makeCudaBackend(localRank); });
  } catch (const kernels::DeviceError& error) {
    throw std::runtime_error(fmt::format("--backend cuda: {}; --backend cpu gives the same points", error.what()));
  }
}

HatchResult hatchToFile(const JobRequest& request, const fs::path& outputName, const HatchOptions& options,
                        Listener& listener, Team* team) {
  const std::unique_ptr<Leader> leader = team != nullptr ? std::make_unique<Leader>(*team) : nullptr;
  const fs::path output = resolveOutput(outputName);
  Prepared prepared(request, options);
  checkOutputPath(output, prepared.loaded.files);
  for (Provenance::Input& input : prepared.provenance.inputs) input.relativePath = pathFromPlan(output, input.path);
  const Survey found = surveyJob(prepared.loaded, *prepared.build, prepared.range);
  for (const std::string& message : found.warnings) listener.warn(message);
  listener.checkpoint();
  const auto backend =
      openBackend(options.backend, listener, team != nullptr ? std::optional(team->localRank()) : std::nullopt);
  prepared.provenance.backend = backend->name();
  prepared.provenance.warnings = found.warnings;
  const double leastBytes = found.planBytes / kSurveyDoubt / (options.compress ? kBestCompression : 1);

  if (const auto totals = options.resume == Resume::kNo ? std::nullopt : totalsIfWhole(output, prepared, listener)) {
    HatchResult result = prepared.resultOf(*totals, static_cast<double>(fs::file_size(output)));
    result.alreadyWhole = true;
    listener.checkpoint();
    // A run that was killed just after publishing leaves its folder, but not its bulk.
    if (const fs::path folder = WorkFolder::pathFor(output); fs::exists(folder) && !fs::exists(folder / "data"))
      WorkFolder(output).remove();
    return result;
  }
  checkReach(*prepared.build, *backend, prepared.range);
  if (!fs::exists(WorkFolder::pathFor(output))) checkRoomFor(output, leastBytes);

  const WorkFolder folder(output);
  auto writer = std::make_unique<PlanWriter>(folder, prepared.range, prepared.provenance.fingerprint, options.resume,
                                             [&](const std::string& message) { listener.warn(message); });
  const int kept = writer->totals().layers;
  if (kept > 0) listener.note(fmt::format("resuming: {} of {} layers are already done", kept, prepared.layerCount()));
  checkRoomFor(output, leastBytes - static_cast<double>(writer->bytesKept()));
  FindingWarner warner(prepared.build->header(), listener);
  for (const LoggedFinding& finding : writer->findings()) warner.add(finding);
  if (kept > 0) listener.checkpoint();
  try {
    planMissing(prepared, *backend, *writer, output, options.compress, listener, warner, leader.get(),
                team != nullptr ? team->size() : 1);
    refuseEmpty(prepared, writer->totals().tally, listener);
    listener.checkpoint();
  } catch (const InputError&) {
    writer.reset();
    if (kept == 0) folder.remove();
    throw;
  }
  // From the whole log, so that the plan does not depend on the order in which its layers came.
  for (const LoggedFinding& finding : writer->findings()) {
    if (isGrave(finding.first.kind) &&
        prepared.provenance.warnings.size() < found.warnings.size() + kMostStoredFindings)
      prepared.provenance.warnings.push_back(describe(finding, prepared.build->header(), false));
  }
  const StageTimer timer(ProfileStage::kWrite);
  writer->finish(output, prepared.build->header(), prepared.job, prepared.provenance);
  HatchResult result = prepared.resultOf(writer->totals(), static_cast<double>(fs::file_size(output)));
  result.layersKept = kept;
  result.repairs = prepared.repairsOf(writer->findings());
  writer.reset();
  folder.remove();
  return result;
}

void helpHatch(const JobRequest& request, const fs::path& output, const HatchOptions& options, Listener& listener,
               Team& team) {
  Follower follower(team);
  std::exception_ptr failure;
  try {
    const Prepared prepared(request, options);
    const auto backend = openBackend(options.backend, listener, team.localRank());
    if (follower.start(prepared.provenance.fingerprint)) {
      BulkSink sink(resolveOutput(output), options.compress,
                    [&](const LayerRecord& record) { return follower.reserve(record); });
      planLayers(*prepared.build, *backend, feedFrom([&] { return follower.claim(); }), sink);
      sink.sync();
    }
  } catch (const std::exception&) {
    failure = std::current_exception();
  }
  follower.leave(failure);
}

HatchResult dryRun(const JobRequest& request, const fs::path& output, const HatchOptions& options, Listener& listener) {
  Prepared prepared(request, options);
  const Build& build = *prepared.build;
  if (!output.empty()) checkOutputPath(resolveOutput(output), prepared.loaded.files);
  for (const std::string& message : surveyJob(prepared.loaded, build, prepared.range).warnings) listener.warn(message);
  const auto backend = openBackend(options.backend, listener);
  prepared.provenance.backend = backend->name();
  // The layers that have anything in them are the ones worth sampling.
  const Inspection inspection = inspectLayers(build, prepared.range);
  FindingWarner warner(build.header(), listener);
  for (const LoggedFinding& finding : inspection.findings.all()) warner.add(finding);
  checkReach(build, *backend, prepared.range);
  const std::vector<int>& layers = inspection.filledLayers;
  std::vector<int> sample = sampleOf({0, static_cast<int>(layers.size()) - 1}, kDryRunLayers);
  for (int& index : sample) index = layers[static_cast<std::size_t>(index)];

  const double weight =
      static_cast<double>(layers.size()) / static_cast<double>(std::max<std::size_t>(sample.size(), 1));
  PlanTotals totals{prepared.layerCount(), 0, {}};
  double bytes = 0;
  FunctionSink sink([&](const LayerPlan& layer) {
    return [&, record = EncodedLayer(layer, options.compress).record()] {
      totals.scanTime += record.summary.header.scanTime * weight;
      totals.tally.add(record.summary.tally, weight);
      for (const std::uint64_t size : record.pieceSizes()) bytes += static_cast<double>(size) * weight;
    };
  });
  planLayers(build, *backend, feedOf(sample), sink);
  if (sample.size() == layers.size()) refuseEmpty(prepared, totals.tally, listener);
  constexpr double kMetadataPerLayer = 1500;
  HatchResult result = prepared.resultOf(totals, bytes + kMetadataPerLayer * prepared.layerCount());
  result.layersSampled = static_cast<int>(sample.size());
  result.repairs = prepared.repairsOf(inspection.findings.all());
  listener.checkpoint();
  if (!output.empty()) checkRoomFor(output, result.bytes);
  return result;
}

}  // namespace burin
