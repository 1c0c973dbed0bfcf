#pragma once

#include "host/lasers/shares.hpp"
#include "host/parts/finding_log.hpp"
#include "io/files/journal.hpp"
#include "run/source.hpp"
#include "run/team.hpp"

namespace burin {

struct HatchOptions {
  LayerRange layers;
  bool compress = false;
  Resume resume = Resume::kNo;
};

/// What was mended or noticed in one part.
struct Repair {
  LoggedFinding finding;
  std::string part, text;
};

struct HatchResult {
  HatchResult() = default;
  HatchResult(const PlanHeader& header, const PlanTotals& sums, LaserShares work,
              const std::vector<LoggedFinding>& findings);

  PlanTotals totals;
  LaserShares shares;      ///< with a time for every laser
  std::string idleLasers;  ///< a sentence, if some have next to nothing to do
  double buildTime = 0;
  bool countsRecoating = false;
  double bytes = 0;
  std::size_t parts = 0, lasers = 0;
  int layersKept = 0;     ///< from an earlier run
  int layersSampled = 0;  ///< if the figures are estimates
  bool alreadyWhole = false;
  std::string backend;
  std::vector<Repair> repairs;
};

/// Unless the layers are too short for it to matter.
void warnOfIdleLasers(const HatchResult& result, Context& context);

/// Writes the layers of any source as a plan.
HatchResult writePlan(PlanSource& source, const fs::path& output, const HatchOptions& options, Context& context);

/// Plans a job into a file. With a team, rank 0 calls this and the others call helpHatch().
HatchResult hatchToFile(const JobRequest& request, const fs::path& output, const HatchOptions& options,
                        Context& context, Team* team = nullptr);

/// Never throws: rank 0 reports what goes wrong.
void helpHatch(const JobRequest& request, const fs::path& output, const HatchOptions& options, Context& context,
               Team& team);

}  // namespace burin
