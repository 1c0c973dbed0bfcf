#include "run/dry_run.hpp"

#include "host/parts/inspection.hpp"
#include "host/planner/survey.hpp"
#include "io/files/output.hpp"
#include "run/job_source.hpp"
#include "run/layer_log.hpp"

namespace burin {

HatchResult dryRun(const JobRequest& request, const fs::path& output, const HatchOptions& options, Context& context) {
  constexpr int kSampledLayers = 24;
  constexpr double kMetadataPerLayer = 1500;
  JobSource source(request);
  const LayerRange range = source.clamp(options.layers);
  if (!output.empty()) checkOutputPath(resolveOutput(output), source.files());
  source.prepare(range, context);
  const std::string backend = context.backend().name();
  const Inspection inspection = inspectLayers(source.build(), range);
  LayerLog log(source.header(), 0, context);
  for (const LoggedFinding& finding : inspection.findings.all()) log.warnOf(finding);
  source.checkReach(range, context);

  // The layers that have anything in them are the ones worth sampling.
  const std::vector<int>& layers = inspection.filledLayers;
  std::vector<int> sample = fairSampleOf(source.header().job, {0, static_cast<int>(layers.size()) - 1}, kSampledLayers);
  for (int& index : sample) index = layers[static_cast<std::size_t>(index)];
  const double weight =
      static_cast<double>(layers.size()) / static_cast<double>(std::max<std::size_t>(sample.size(), 1));
  PlanTotals totals{range.count(), 0, {}};
  LaserShares shares;
  double bytes = 0;
  FunctionSink sink([&](const LayerPlan& layer) {
    return [&, record = EncodedLayer(layer, options.compress).record()] {
      totals.scanTime += record.summary.header.scanTime * weight;
      totals.tally.add(record.summary.tally, weight);
      shares.add(record.shares, weight);
      for (const std::uint64_t size : record.pieceSizes()) bytes += static_cast<double>(size) * weight;
    };
  });
  source.feed(feedOf(sample), sink, context);
  if (sample.size() == layers.size()) source.checkNotEmpty(range, totals.tally, context);

  HatchResult result(source.header(), totals, shares, inspection.findings.all());
  result.bytes = bytes + kMetadataPerLayer * range.count();
  result.layersSampled = static_cast<int>(sample.size());
  result.backend = backend;
  warnOfIdleLasers(result, context);
  context.checkpoint();
  if (!output.empty()) checkRoomFor(resolveOutput(output), result.bytes);
  return result;
}

}  // namespace burin
