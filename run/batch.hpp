#pragma once

#include "run/hatch.hpp"

namespace burin {

struct BatchRequest {
  std::vector<fs::path> jobs;  ///< job files, slice files, or folders of job files
  fs::path folder;             ///< for the plans and the log; if empty, each plan goes beside its job
  std::vector<std::string> settings;
};

struct BatchEntry {
  enum class Status : std::uint8_t { kDone, kSkipped, kFailed };

  fs::path job, plan;
  Status status = Status::kFailed;
  std::string error;
  double seconds = 0;
  HatchResult result;
};

const char* nameOf(BatchEntry::Status status);
fs::path logPathOf(const BatchRequest& request);

/// Plans each job in turn, resuming or skipping what an earlier batch did. The log is rewritten after each.
/// In a strict context, a job that gives a warning fails.
std::vector<BatchEntry> runBatch(const BatchRequest& request, HatchOptions options, Context& context);

}  // namespace burin
