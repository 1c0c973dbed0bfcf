#pragma once

#include "host/parts/finding_log.hpp"
#include "host/planner/pipeline.hpp"
#include "host/planner/survey.hpp"
#include "io/files/work_folder.hpp"
#include "io/job/idle_keys.hpp"
#include "io/job/job_file.hpp"
#include "io/plan/records.hpp"
#include "run/listener.hpp"
#include "run/team.hpp"

namespace burin {

struct HatchOptions {
  LayerRange layers;
  kernels::BackendChoice backend = kernels::BackendChoice::kAuto;
  bool compress = false;
  Resume resume = Resume::kNo;
};

/// What was mended or noticed in one part.
struct Repair {
  LoggedFinding finding;
  std::string part, text;
};

struct HatchResult {
  PlanTotals totals;
  double buildTime = 0;
  double bytes = 0;
  std::size_t parts = 0, lasers = 0;
  int layersKept = 0;     ///< from an earlier run
  int layersSampled = 0;  ///< if the figures are estimates
  bool alreadyWhole = false;
  std::string backend;
  std::vector<Repair> repairs{};
};

/// Loads a job and opens its files. Throws InputError if it has no parts.
std::unique_ptr<Build> openBuild(const LoadedJob& loaded);

/// All that can be said of a job before it is planned. With `ofVariants`, idle keys are added to that and not warned
/// of: another variant may use them.
Survey surveyJob(const LoadedJob& loaded, const Build& build, LayerRange range, KeyUse* ofVariants = nullptr);

std::unique_ptr<kernels::Backend> openBackend(kernels::BackendChoice choice, Listener& listener,
                                              std::optional<int> localRank = std::nullopt);

/// Plans a job into a file. With a team, rank 0 calls this and the others call helpHatch().
HatchResult hatchToFile(const JobRequest& request, const fs::path& output, const HatchOptions& options,
                        Listener& listener, Team* team = nullptr);

/// Never throws: rank 0 reports what goes wrong.
void helpHatch(const JobRequest& request, const fs::path& output, const HatchOptions& options, Listener& listener,
               Team& team);

/// Reads every layer, checks the lasers' reach, and estimates the result from a sample of layers. Writes nothing.
HatchResult dryRun(const JobRequest& request, const fs::path& output, const HatchOptions& options, Listener& listener);

}  // namespace burin
