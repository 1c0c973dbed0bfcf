#include "cli/commands.hpp"

#include <nlohmann/json.hpp>

#include "cli/check_summary.hpp"
#include "cli/hatch_summary.hpp"
#include "cli/summaries.hpp"
#include "io/files/output.hpp"
#include "io/files/text.hpp"
#include "io/report/table.hpp"
#include "kernels/parallel.hpp"
#include "run/check.hpp"
#include "run/compare.hpp"
#include "run/describe.hpp"
#include "run/dry_run.hpp"
#include "run/export.hpp"
#include "run/outputs.hpp"
#include "run/plot.hpp"
#include "run/report.hpp"
#include "run/stored_source.hpp"

namespace burin::cli {
namespace {

void print(const std::string& text) { Descriptor::standardOutput().write(text); }
void printJson(const Json& json) { print(dumpJson(json, 1) + "\n"); }

JobRequest requestOf(const Arguments& arguments) { return {arguments.inputs, arguments.settings}; }

int hatch(const Arguments& arguments, Context& context, Team* team) {
  const auto start = std::chrono::steady_clock::now();
  const std::chrono::nanoseconds sharedBefore = SharedLoop::timeSoFar();
  const JobRequest request = requestOf(arguments);
  HatchOptions options = arguments.hatch;
  options.resume = arguments.resume ? Resume::kYes : Resume::kNo;
  if (arguments.output.empty() && !arguments.dryRun)
    throw InputError("name the plan to write with -o, as in -o plan.h5");
  if (team != nullptr && team->rank() != 0) {
    helpHatch(request, arguments.output, options, context, *team);
    return 0;
  }
  const HatchResult result = arguments.dryRun ? dryRun(request, arguments.output, options, context)
                                              : hatchToFile(request, arguments.output, options, context, team);
  const double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  const double alone = seconds - std::chrono::duration<double>(SharedLoop::timeSoFar() - sharedBefore).count();
  if (!arguments.json) {
    print(summaryOf(result, arguments.output, seconds) +
          (arguments.profile ? profileAsText(context.profile(), alone) : ""));
    return 0;
  }
  Json json = describeResult(result);
  json["seconds"] = seconds;
  if (arguments.profile) json.update(profileAsJson(context.profile(), alone));
  printJson(json);
  return 0;
}

int exportCommand(const Arguments& arguments, Context& context) {
  ExportOptions options = arguments.exporting;
  options.layers = arguments.hatch.layers;
  JobRequest request = requestOf(arguments);
  if (namesPlan(request.inputs[0])) options.settings.swap(request.settings);
  const ExportResult result = exportLayers(*openSource(request), arguments.output, options,
                                           arguments.resume ? Resume::kYes : Resume::kNo, context);
  if (arguments.output == "-") return 0;
  print(fmt::format("{}: {} layers as {}, {}{}{}{}\n", printable(arguments.output.string()), result.layers,
                    options.format, formatBytes(static_cast<double>(result.bytes)),
                    result.frameBackend.starts_with("cuda") ? ", on " + result.frameBackend : "",
                    result.alreadyWhole ? "; it was already whole, so nothing was done" : "",
                    result.layersKept > 0 ? fmt::format(", keeping {} from an earlier run", result.layersKept) : ""));
  return 0;
}

int info(const Arguments& arguments, Context& context) {
  const fs::path& path = arguments.inputs[0];
  if (isPlanFile(path)) {
    StoredSource source(path);
    const Json plan = describePlan(source, source.overview({}, context), context);
    print(arguments.json ? dumpJson(plan, 1) + "\n" : planAsText(plan));
    return 0;
  }
  const LoadedJob loaded = loadJob(requestOf(arguments));
  const Job& job = loaded.job;
  for (const std::string& warning : loaded.warnings) context.warn(warning);
  for (const std::string& fault : loaded.pathFaults) context.warn(fault);
  context.checkpoint();
  if (isJobFile(path)) {
    printJson(jobToJson(job));
    return 0;
  }
  const Json slices = describeSlices(path, readOptionsOf(job.parts.at(0), job));
  for (const Json& warning : slices["warnings"]) context.warn(warning);
  context.checkpoint();
  print(arguments.json ? dumpJson(slices, 1) + "\n" : slicesAsText(slices));
  return 0;
}

int check(const Arguments& arguments, Context& context) {
  const std::unique_ptr<PlanSource> plan = openPlanOrJob(requestOf(arguments));
  const CheckResult result = checkPlan(*plan, arguments.hatch.layers, !arguments.skipGeometry, context);
  print(arguments.json ? dumpJson(describeCheck(*plan, result), 1) + "\n" : summaryOf(result, plan->name()));
  if (result.faults.empty()) context.checkpoint();
  return result.faults.empty() ? 0 : 1;
}

int plot(const Arguments& arguments, Context& context) {
  const LayerSummary layer =
      writePlot(*openPlanOrJob(requestOf(arguments)), arguments.layer, arguments.plot, arguments.output, context);
  print(fmt::format("{}: layer {}, {:.0f} vectors\n", printable(arguments.output.string()), layer.header.number,
                    layer.tally[Count::kVectors]));
  return 0;
}

int report(const Arguments& arguments, Context& context) {
  const std::size_t bytes =
      writeReport(*openPlanOrJob(requestOf(arguments)), arguments.hatch.layers, arguments.output, context);
  print(fmt::format("{}: {}\n", printable(arguments.output.string()), formatBytes(static_cast<double>(bytes))));
  return 0;
}

int compare(const Arguments& arguments, Context& context) {
  const CompareRequest request{arguments.inputs, arguments.settings, arguments.variations, arguments.sample,
                               arguments.planFolder};
  const std::vector<fs::path> inputs = filesOf(request);
  if (!arguments.output.empty()) checkOutputPath(resolveOutput(arguments.output), inputs);
  const Json rows = compareVariants(request, arguments.hatch, context);
  context.checkpoint();
  const bool chosen = arguments.json || arguments.csv || arguments.html;
  const auto wants = [&](bool flag, const char* extension) {
    return flag || (!chosen && endsWithWord(arguments.output.string(), extension));
  };
  std::string text = comparisonAsText(rows);
  if (wants(arguments.json, ".json")) text = dumpJson(rows, 1) + "\n";
  if (wants(arguments.csv, ".csv")) text = comparisonAsCsv(rows);
  if (wants(arguments.html, ".html")) text = comparisonAsHtml(rows);
  if (arguments.output.empty()) {
    print(text);
  } else {
    writeOutput(arguments.output, inputs, context, [&](Writer& out) { out.put(text); });
  }
  return 0;
}

int batch(const Arguments& arguments, Context& context) {
  const BatchRequest request{arguments.inputs, arguments.output, arguments.settings};
  const std::vector<BatchEntry> entries = runBatch(request, arguments.hatch, context);
  print(fmt::format("{}log: {}\n", summaryOf(entries), printable(logPathOf(request).string())));
  return std::ranges::count(entries, BatchEntry::Status::kFailed, &BatchEntry::status) == 0 ? 0 : 1;
}

}  // namespace

int runCommand(const Arguments& arguments, Context& context, Team* team) {
  switch (arguments.command) {
    case Command::kHatch:
      return hatch(arguments, context, team);
    case Command::kExport:
      return exportCommand(arguments, context);
    case Command::kInfo:
      return info(arguments, context);
    case Command::kCheck:
      return check(arguments, context);
    case Command::kPlot:
      return plot(arguments, context);
    case Command::kReport:
      return report(arguments, context);
    case Command::kCompare:
      return compare(arguments, context);
    case Command::kBatch:
      return batch(arguments, context);
    case Command::kSchema:
      printJson(jobSchema());
  }
  return 0;
}

}  // namespace burin::cli
