#pragma once

#include "io/exports/exporter.hpp"
#include "run/hatch.hpp"

namespace burin {

struct BatchRequest {
  std::vector<fs::path> jobs;  ///< job files, slice files, or folders of job files
  fs::path folder;             ///< for the outputs and the log; if empty, each plan goes beside its job
  std::vector<std::string> settings;
  bool dryRun = false;  ///< nothing is written, not even the log
  bool check = false, checkGeometry = true;
  std::vector<std::string> formats{};
  ExportOptions exporting{};  ///< each format takes those that it has a use for
  bool zipped = false;        ///< SCAN XML goes into a .scn file
};

struct BatchEntry {
  /// Skipped work had been done by an earlier batch. A dry run finds work valid, or failed.
  enum class Status : std::uint8_t { kDone, kSkipped, kFailed, kValid, kNotRun };

  /// The check of a plan, or one of its exports.
  struct Step {
    std::string name;  ///< "check", or the format
    fs::path output;
    Status status = Status::kNotRun;
    std::string error{};
  };

  fs::path job, plan;
  Status status = Status::kFailed;  ///< of all its work: failed if any has, skipped if all was
  std::string error;                ///< the first
  double seconds = 0;
  std::optional<HatchResult> result;
  double recoatingTime = 0;
  std::vector<Step> steps;
};

const char* nameOf(BatchEntry::Status status);
fs::path logPathOf(const BatchRequest& request);

/// Plans, checks and exports each job in turn, resuming or skipping what an earlier batch did. The log is rewritten
/// after each. In a strict context, a job that gives a warning fails.
std::vector<BatchEntry> runBatch(const BatchRequest& request, HatchOptions options, Context& context);

}  // namespace burin
