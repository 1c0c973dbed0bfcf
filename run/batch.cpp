#include "run/batch.hpp"

#include <nlohmann/json.hpp>
#include <set>

#include "io/files/output.hpp"
#include "io/files/publish.hpp"
#include "io/files/text.hpp"
#include "run/describe.hpp"
#include "run/outputs.hpp"

namespace burin {
namespace {

constexpr const char* kLogName = "batch-log.json";

std::vector<fs::path> listJobs(const std::vector<fs::path>& named) {
  std::vector<fs::path> jobs;
  for (const fs::path& path : named) {
    const std::size_t before = jobs.size();
    for (const fs::path& file : fs::is_directory(path) ? filesIn(path) : std::vector<fs::path>{}) {
      if (endsWithWord(file.string(), ".json") && file.filename() != kLogName) jobs.push_back(file);
    }
    if (jobs.size() == before && path.filename() != kLogName) jobs.push_back(resolveOutput(path));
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
    row.update(entry.status == BatchEntry::Status::kFailed ? Json{{"error", entry.error}}
                                                           : describeResult(entry.result));
  }
  writeWhole(*claimOutput(path, context).folder, [&](Writer& out) { out.put(dumpJson(log, 1) + "\n"); });
}

}  // namespace

const char* nameOf(BatchEntry::Status status) {
  return std::array{"done", "skipped", "failed"}[static_cast<std::size_t>(status)];
}

fs::path logPathOf(const BatchRequest& request) { return request.folder / kLogName; }

std::vector<BatchEntry> runBatch(const BatchRequest& request, HatchOptions options, Context& context) {
  options.resume = Resume::kIfUnchanged;
  if (!request.folder.empty()) fs::create_directories(request.folder);
  std::vector<BatchEntry> entries;
  std::set<fs::path> taken;
  for (const fs::path& job : listJobs(request.jobs)) {
    BatchEntry& entry = entries.emplace_back();
    entry.job = job;
    const std::string base = ((request.folder.empty() ? job.parent_path() : request.folder) / job.stem()).string();
    entry.plan = base + ".h5";
    for (int number = 2; !taken.insert(entry.plan).second; ++number) entry.plan = fmt::format("{}-{}.h5", base, number);
    context.note(fmt::format("{} -> {}", job.string(), entry.plan.string()));
    const auto start = std::chrono::steady_clock::now();
    try {
      context.forgetWarnings();
      entry.result = hatchToFile({{job}, request.settings}, entry.plan, options, context);
      entry.status = entry.result.alreadyWhole ? BatchEntry::Status::kSkipped : BatchEntry::Status::kDone;
    } catch (const std::exception& error) {
      if (kindOf(error) == ErrorKind::kCancelled) throw;
      entry.error = messageOf(error);
      context.warn(entry.error);
    }
    entry.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    try {
      writeLog(logPathOf(request), entries, context);
    } catch (const std::runtime_error& error) {
      if (kindOf(error) == ErrorKind::kCancelled) throw;
      context.warn(error.what());
    }
  }
  return entries;
}

}  // namespace burin
