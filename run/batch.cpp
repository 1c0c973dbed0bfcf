#include "run/batch.hpp"

#include <fstream>
#include <nlohmann/json.hpp>
#include <set>

#include "io/files/output.hpp"
#include "io/files/publish.hpp"
#include "io/files/text.hpp"
#include "run/batch_steps.hpp"
#include "run/describe.hpp"
#include "run/dry_run.hpp"
#include "run/job_source.hpp"
#include "run/outputs.hpp"

namespace burin {
namespace {

constexpr const char* kLogName = "batch-log.json";

/// What an earlier batch has left among the jobs. A job may have such a name too, but has no plan's checksum.
bool isBatchRecord(const fs::path& path) {
  if (path.filename() == kLogName) return true;
  if (!path.string().ends_with(kVerdictEnding) || !fs::is_regular_file(path)) return false;
  std::ifstream file(path);
  return Json::parse(file, nullptr, false).contains("plan_checksum");
}

std::vector<fs::path> listJobs(const std::vector<fs::path>& named) {
  std::vector<fs::path> jobs;
  for (const fs::path& path : named) {
    const std::size_t before = jobs.size();
    for (const fs::path& file : fs::is_directory(path) ? filesIn(path) : std::vector<fs::path>{}) {
      if (endsWithWord(file.string(), ".json") && !isBatchRecord(file)) jobs.push_back(file);
    }
    if (jobs.size() == before && !isBatchRecord(path)) jobs.push_back(resolveOutput(path));
  }
  return jobs;
}

void writeLog(const fs::path& path, const std::vector<BatchEntry>& entries, Context& context) {
  Json log = Json::array();
  for (const BatchEntry& entry : entries) {
    Json& row = log.emplace_back(Json{{"job", entry.job.string()},
                                      {"plan", entry.plan.string()},
                                      {"status", nameOf(entry.status)},
                                      {"seconds", entry.seconds}});
    if (entry.status == BatchEntry::Status::kFailed) row["error"] = entry.error;
    if (entry.result) {
      row.update(describeResult(*entry.result));
      row["recoating_time"] = entry.recoatingTime;
    }
    for (const BatchEntry::Step& step : entry.steps) {
      Json& own = row["steps"].emplace_back(
          Json{{"step", step.name}, {"output", step.output.string()}, {"status", nameOf(step.status)}});
      if (step.status == BatchEntry::Status::kFailed) own["error"] = step.error;
    }
  }
  writeWhole(*claimOutput(path, context).folder, [&](Writer& out) { out.put(dumpJson(log, 1) + "\n"); });
}

/// All that any job reads. A job that cannot be read fails in its turn.
std::vector<fs::path> inputsOfBatch(const std::vector<fs::path>& jobs, const std::vector<std::string>& settings) {
  std::vector<fs::path> inputs = jobs;
  for (const fs::path& job : jobs) {
    // A pipe can be read only once.
    if (!fs::is_regular_file(job)) continue;
    try {
      std::ranges::move(loadJob({{job}, settings}).files, std::back_inserter(inputs));
    } catch (const std::runtime_error& error) {
      if (kindOf(error) == ErrorKind::kCancelled) throw;
    }
  }
  return inputs;
}

/// One job's work. Only a cancellation gets out of it.
class BatchJob {
 public:
  BatchJob(const BatchRequest& request, const HatchOptions& options, std::span<const fs::path> inputs,
           BatchEntry& entry, Context& context)
      : request_(request), options_(options), inputs_(inputs), entry_(entry), context_(context) {}

  void run() {
    entry_.steps = stepsFor(request_, entry_.plan);
    entry_.status = attempt(entry_.error, [&] { return request_.dryRun ? rehearse() : plan(); });
    if (entry_.status == Status::kFailed) return;
    for (BatchEntry::Step& step : entry_.steps) {
      if (!request_.dryRun) context_.note(fmt::format("{} -> {}", entry_.plan.string(), step.output.string()));
      step.status = attempt(step.error, [&] {
        return source_ ? rehearseStep(request_, step, *source_, options_.layers, inputs_)
                       : runStep(request_, step, entry_.plan, inputs_, context_);
      });
      if (step.status == Status::kDone && entry_.status == Status::kSkipped) entry_.status = Status::kDone;
      if (step.status != Status::kFailed) continue;
      entry_.status = Status::kFailed;
      if (entry_.error.empty()) entry_.error = step.error;
      // A plan with faults must not reach a machine; but one format's failure says nothing of the next.
      if (isCheck(step)) return;
    }
  }

 private:
  using Status = BatchEntry::Status;

  template <class Work>
  Status attempt(std::string& failure, const Work& work) {
    try {
      context_.forgetWarnings();
      return work();
    } catch (const std::exception& error) {
      if (kindOf(error) == ErrorKind::kCancelled) throw;
      failure = messageOf(error);
      context_.warn(failure);
      return Status::kFailed;
    }
  }

  void keep(const HatchResult& result, const Machine& machine) {
    entry_.result = result;
    entry_.recoatingTime = result.totals.layers * machine.timeBetweenLayers();
  }

  Status plan() {
    JobSource source({{entry_.job}, request_.settings});
    const HatchResult result = writePlan(source, entry_.plan, options_, context_);
    keep(result, source.header().job.machine);
    return result.alreadyWhole ? Status::kSkipped : Status::kDone;
  }

  Status rehearse() {
    const JobRequest job{{entry_.job}, request_.settings};
    const bool hasFolder = request_.folder.empty() || fs::exists(request_.folder);
    const HatchResult result = dryRun(job, hasFolder ? entry_.plan : fs::path(), options_, context_);
    if (!entry_.steps.empty()) source_ = std::make_unique<JobSource>(job);
    keep(result, loadJob(job).job.machine);
    return Status::kValid;
  }

  const BatchRequest& request_;
  const HatchOptions& options_;
  std::span<const fs::path> inputs_;
  BatchEntry& entry_;
  Context& context_;
  std::unique_ptr<JobSource> source_;  ///< in a dry run, it stands in for the plan
};

}  // namespace

const char* nameOf(BatchEntry::Status status) {
  return std::array{"done", "skipped", "failed", "valid", "not run"}[static_cast<std::size_t>(status)];
}

fs::path logPathOf(const BatchRequest& request) { return request.folder / kLogName; }

std::vector<BatchEntry> runBatch(const BatchRequest& request, HatchOptions options, Context& context) {
  options.resume = Resume::kIfUnchanged;
  if (!request.folder.empty() && !request.dryRun) fs::create_directories(request.folder);
  std::vector<BatchEntry> entries;
  std::set<fs::path> taken;
  const std::vector<fs::path> jobs = listJobs(request.jobs);
  const bool hasSteps = request.check || !request.formats.empty();
  const std::vector<fs::path> inputs = hasSteps ? inputsOfBatch(jobs, request.settings) : jobs;
  for (const fs::path& job : jobs) {
    BatchEntry& entry = entries.emplace_back();
    entry.job = job;
    const std::string base = ((request.folder.empty() ? job.parent_path() : request.folder) / job.stem()).string();
    entry.plan = base + ".h5";
    for (int number = 2; !taken.insert(entry.plan).second; ++number) entry.plan = fmt::format("{}-{}.h5", base, number);
    context.note(fmt::format("{} -> {}", job.string(), entry.plan.string()));
    const auto start = std::chrono::steady_clock::now();
    BatchJob(request, options, inputs, entry, context).run();
    entry.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    try {
      if (!request.dryRun) writeLog(logPathOf(request), entries, context);
    } catch (const std::runtime_error& error) {
      if (kindOf(error) == ErrorKind::kCancelled) throw;
      context.warn(error.what());
    }
  }
  return entries;
}

}  // namespace burin
