#include "run/hatch.hpp"

#include "io/files/output.hpp"
#include "io/files/publish.hpp"
#include "io/plan/plan_writer.hpp"
#include "io/version.hpp"
#include "run/job_source.hpp"
#include "run/layer_log.hpp"
#include "run/outputs.hpp"
#include "run/stored_source.hpp"
#include "run/teamwork.hpp"

namespace burin {
namespace {

constexpr double kBestCompression = 4;

std::uint64_t fingerprintOf(const PlanSource& source, const HatchOptions& options) {
  const LayerRange range = source.clamp(options.layers);
  Checksum fingerprint;
  fingerprint.add(fmt::format("{} {} {} {} ", kVersion, range.first, range.last, options.compress));
  source.identify(fingerprint);
  return fingerprint.value();
}

class PlanRun {
 public:
  /// `leader` is null outside a team.
  PlanRun(PlanSource& source, const fs::path& output, const HatchOptions& options, Context& context, Leader* leader)
      : source_(source),
        output_(resolveOutput(output)),
        options_(options),
        context_(context),
        leader_(leader),
        range_(source.clamp(options.layers)),
        log_(source.header(), static_cast<std::size_t>(range_.count()), context) {}

  HatchResult run() {
    checkOutputPath(output_, source_.files());
    const Forecast forecast = source_.prepare(range_, context_);
    leastBytes_ = static_cast<double>(forecast.mean.pointCount * sizeof(PlatePoint)) * range_.count() / forecast.doubt /
                  (options_.compress ? kBestCompression : 1);
    provenance_ = source_.provenance(output_, context_);
    provenance_.fingerprint = fingerprintOf(source_, options_);
    if (leader_ != nullptr) leader_->expect(provenance_.fingerprint);
    if (const auto whole = options_.resume != Resume::kNo ? resultIfWhole() : std::nullopt) {
      // A run that was killed just after publishing leaves its folder, but not its bulk.
      if (const fs::path folder = WorkFolder::pathFor(output_);
          fs::exists(folder) && !fs::exists(BulkFile::pathIn(folder)))
        claimOutput(output_, context_).folder->clear();
      return *whole;
    }
    source_.checkReach(range_, context_);
    if (!fs::exists(WorkFolder::pathFor(output_))) checkRoomFor(output_, leastBytes_);
    const Claim claim = claimOutput(output_, context_);
    if (const auto whole = claim.waited ? resultIfWhole() : std::nullopt) return *whole;
    write(*claim.folder);
    HatchResult result = resultOf(log_.totals(), log_.shares());
    claim.folder->clear();
    return result;
  }

 private:
  [[nodiscard]] HatchResult resultOf(const PlanTotals& totals, const LaserShares& shares) const {
    HatchResult result(source_.header(), totals, shares, log_.findings());
    result.bytes = static_cast<double>(fs::file_size(output_));
    result.layersKept = log_.layersKept();
    result.backend = provenance_.backend;
    warnOfIdleLasers(result, context_);
    return result;
  }

  /// If the output is already this very plan, and undamaged.
  std::optional<HatchResult> resultIfWhole() {
    if (!fs::exists(output_)) return std::nullopt;
    PlanTotals totals;
    LaserShares shares;
    try {
      const StoredSource stored(output_);
      if (stored.plan().provenance().fingerprint != provenance_.fingerprint) {
        throw InputError("{}: the inputs, the settings or burin's version have changed since it was made",
                         output_.string());
      }
      // The checksums leave these out.
      if (!std::ranges::equal(stored.header().styles, source_.header().styles, {}, &Style::name, &Style::name) ||
          !std::ranges::equal(stored.plan().provenance().inputs, provenance_.inputs, {}, &Provenance::Input::checksum,
                              &Provenance::Input::checksum))
        throw InputError("{}: the names of its styles or the hashes of its inputs are damaged", output_.string());
      totals = visitLayers(stored, layersIn(stored.clamp({})), context_,
                           [&](const LayerPlan& layer) { return [&, own = sharesOf(layer)] { shares.add(own); }; });
      for (const std::string& message : stored.plan().provenance().warnings) context_.warn(message);
    } catch (const InputError& error) {
      context_.warn(
          fmt::format("{}; nothing of it is kept, and it is replaced when the new plan is whole", error.what()));
      return std::nullopt;
    }
    if (leader_ != nullptr) leader_->wait();
    context_.checkpoint();
    flushName(output_);
    HatchResult result = resultOf(totals, shares);
    result.alreadyWhole = true;
    return result;
  }

  /// Null if no other process can have written the file.
  [[nodiscard]] PlanWriter::ReadBack readBackFor(const WorkFolder& folder) const {
    const bool fromServer = !folder.lock().isSurelyAlone() || (leader_ != nullptr && !leader_->isOnOneMachine());
    if (leader_ == nullptr && !fromServer) return {};
    return [this, fromServer, bulk = BulkFile::pathIn(folder.path())](std::span<const StoredLayer> layers) {
      return leader_ != nullptr ? leader_->readBack().run(bulk, layers, fromServer)
                                : findDamage(bulk, layers, fromServer);
    };
  }

  void write(const WorkFolder& folder) {
    auto writer = std::make_unique<PlanWriter>(
        folder, PlanWriter::Setup{range_, provenance_.fingerprint, options_.resume, readBackFor(folder),
                                  [this](const std::string& message) { context_.warn(message); },
                                  [this](const LayerRecord& record) { log_.addKept(record); },
                                  [this](const LayerRecord& record) { log_.add(record); }});
    if (log_.layersKept() > 0)
      context_.note(fmt::format("resuming: {} of {} layers are already done", log_.layersKept(), range_.count()));
    try {
      checkRoomFor(output_, leastBytes_ - static_cast<double>(writer->bytesKept()));
      context_.checkpoint();
      writeMissing(*writer);
      source_.checkNotEmpty(range_, log_.totals().tally, context_);
      context_.checkpoint();
    } catch (const std::exception& error) {
      if (kindOf(error) == ErrorKind::kCancelled) writer->flush();
      writer.reset();
      if (spoilsWork(kindOf(error), log_.layersKept())) folder.clear();
      throw;
    }
    provenance_.backend = source_.provenance(output_, context_).backend;  // what has done the work
    if (source_.header().job.machine.lasers.size() > 1) provenance_.seamLength = log_.shares().seamLength;
    std::ranges::move(log_.graveFindings(), std::back_inserter(provenance_.warnings));
    const StageTimer timer(ProfileStage::kWrite);
    writer->finish(source_.header(), jobToText(source_.header().job), provenance_);
  }

  void writeMissing(PlanWriter& writer) {
    LayerQueue queue(writer.missing(), leader_ != nullptr ? leader_->workingRanks() : 1);
    BulkSink sink(writer, options_.compress);
    if (leader_ != nullptr) leader_->share(queue, writer);
    try {
      source_.feed(feedFrom([&] { return queue.claim(); }), sink, context_);
    } catch (...) {
      if (leader_ != nullptr) leader_->dismiss();
      throw;
    }
    if (leader_ != nullptr) leader_->wait();
  }

  PlanSource& source_;
  fs::path output_;
  HatchOptions options_;
  Context& context_;
  Leader* leader_;
  LayerRange range_;
  LayerLog log_;
  Provenance provenance_;
  double leastBytes_ = 0;
};

}  // namespace

HatchResult::HatchResult(const PlanHeader& header, const PlanTotals& sums, LaserShares work,
                         const std::vector<LoggedFinding>& findings)
    : totals(sums),
      shares(std::move(work)),
      idleLasers(idleLasersIn(header.job, shares).value_or("")),
      buildTime(sums.buildTime(header.job.machine)),
      countsRecoating(header.job.machine.timeBetweenLayers() > 0),
      parts(header.parts.size()),
      lasers(header.job.machine.lasers.size()) {
  shares.busyTimes.resize(lasers);
  for (const LoggedFinding& finding : findings)
    repairs.push_back({finding, header.parts.at(finding.first.part).name, describe(finding, header, true)});
}

void warnOfIdleLasers(const HatchResult& result, Context& context) {
  constexpr double kSecondsWorthSharing = 0.5;
  if (!result.idleLasers.empty() && result.totals.scanTime > kSecondsWorthSharing * result.totals.layers)
    context.advise(result.idleLasers);
}

HatchResult writePlan(PlanSource& source, const fs::path& output, const HatchOptions& options, Context& context) {
  return PlanRun(source, output, options, context, nullptr).run();
}

HatchResult hatchToFile(const JobRequest& request, const fs::path& output, const HatchOptions& options,
                        Context& context, Team* team) {
  const std::unique_ptr<Leader> leader =
      team != nullptr && team->size() > 1 ? std::make_unique<Leader>(*team) : nullptr;
  JobSource source(request);
  return PlanRun(source, output, options, context, leader.get()).run();
}

void helpHatch(const JobRequest& request, const fs::path& output, const HatchOptions& options, Context& context,
               Team& team) {
  Follower follower(team);
  std::exception_ptr failure;
  try {
    const JobSource source(request);
    context.backend();
    if (follower.start(fingerprintOf(source, options), resolveOutput(output))) {
      BulkSink sink(follower, options.compress);
      source.feed(feedFrom([&] { return follower.claim(); }), sink, context);
    }
  } catch (const std::exception&) {
    failure = std::current_exception();
  }
  follower.leave(failure);
  helpReadBack(team);
}

}  // namespace burin
