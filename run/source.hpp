#pragma once

#include "host/layer_stream.hpp"
#include "host/parts/build.hpp"
#include "io/files/checksum.hpp"
#include "io/job/job_file.hpp"
#include "io/plan/records.hpp"
#include "run/context.hpp"

namespace burin {

/// What is known of some layers before they are fed.
struct Forecast {
  LayerSummary mean;  ///< its numbers of points and blocks, and its scan time
  double doubt = 1;   ///< by how many times those may be too high
};

/// Planned layers: a job being planned, or a plan being read. Every command that consumes layers takes one of these,
/// calls prepare(), and has a LayerSink fed.
class PlanSource {
 public:
  virtual ~PlanSource() = default;

  /// For messages.
  [[nodiscard]] virtual const std::string& name() const = 0;
  [[nodiscard]] virtual const PlanHeader& header() const = 0;
  /// Narrows a range to the layers there are. Throws InputError if none is left.
  [[nodiscard]] virtual LayerRange clamp(LayerRange wanted) const = 0;
  /// What no output may replace.
  [[nodiscard]] virtual std::vector<fs::path> files() const = 0;
  /// Adds all that decides the layers.
  virtual void identify(Checksum& fingerprint) const = 0;
  /// After prepare(), as a plan at `plan` would hold it; but for its fingerprint.
  virtual Provenance provenance(const fs::path& plan, Context& context) const = 0;

  /// Gives the warnings that can be known beforehand.
  virtual Forecast prepare(LayerRange range, Context& context) = 0;
  /// Throws InputError now for any layer that would later be found out of the lasers' reach.
  virtual void checkReach(LayerRange /*range*/, Context& /*context*/) const {}
  virtual void feed(const LayerFeed& layers, LayerSink& sink, Context& context) const = 0;
  /// Given the counts of a whole range: throws InputError if the build has nothing to scan.
  virtual void checkNotEmpty(LayerRange /*range*/, const Tally& /*tally*/, Context& /*context*/) const {}

  /// Covers at least that range. A job has to be planned for it.
  virtual PlanOverview overview(LayerRange range, Context& context) = 0;
  /// The parts that the layers were made from. Null if they cannot be had, and then `why` says so.
  virtual const Build* openInputs(Context& context, std::string& why) = 0;
};

/// A plan, if that is the input; otherwise the job that the inputs and settings make.
std::unique_ptr<PlanSource> openSource(const JobRequest& request);

/// The same for commands that look at a build: a lone file of geometry is refused, as no plan.
std::unique_ptr<PlanSource> openPlanOrJob(const JobRequest& request);

/// Whether openSource() takes the input for a plan.
bool namesPlan(const fs::path& input);

/// Feeds a FunctionSink, with progress and the warnings of the layers. Returns their sums.
PlanTotals visitLayers(const PlanSource& source, std::vector<int> layers, Context& context,
                       const FunctionSink::Digest& digest);

}  // namespace burin
