#include "cli/commands.hpp"

#include <nlohmann/json.hpp>

#include "cli/batch_summary.hpp"
#include "cli/check_summary.hpp"
#include "cli/hatch_summary.hpp"
#include "cli/layer_summary.hpp"
#include "cli/phrases.hpp"
#include "cli/summaries.hpp"
#include "io/files/output.hpp"
#include "io/files/text.hpp"
#include "io/report/part_table.hpp"
#include "kernels/parallel.hpp"
#include "run/check.hpp"
#include "run/compare.hpp"
#include "run/describe.hpp"
#include "run/describe_layer.hpp"
#include "run/describe_parts.hpp"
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

int infoOnLayer(const Arguments& arguments, Context& context) {
  const JobRequest request = requestOf(arguments);
  const Json layer = describeLayer(*openSource(request), arguments.layer, !isBareGeometry(request), context);
  print(arguments.json ? dumpJson(layer, 1) + "\n" : layerAsText(layer));
  return 0;
}

int infoOnParts(const Arguments& arguments, Context& context) {
  const Json table = describeParts(*openSource(requestOf(arguments)), arguments.hatch.layers, context);
  if (arguments.csv && !table["remark"].get_ref<const std::string&>().empty()) context.note(table["remark"]);
  print(arguments.json ? dumpJson(table, 1) + "\n" : arguments.csv ? partsAsCsv(table) : partsAsText(table));
  return 0;
}

int info(const Arguments& arguments, Context& context) {
  if (arguments.layer.given()) return infoOnLayer(arguments, context);
  if (arguments.parts) return infoOnParts(arguments, context);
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
  const JobRequest request = requestOf(arguments);
  PlotOptions options = arguments.plot;
  options.marks = options.marks && !isBareGeometry(request);
  if (!options.marks && (options.jumps || (options.colour != PlotColour::kAuto && options.colour != PlotColour::kPart)))
    context.note("only the input is drawn, in the colours of its parts; --colour and --jumps need a plan or a job");
  const std::unique_ptr<PlanSource> source = openSource(request);
  const PlotResult drawn = writePlot(*source, arguments.layer, options, arguments.output, context);
  print(fmt::format("{}: layer {}, {}\n{}", printable(arguments.output.string()), drawn.layer.header.number,
                    options.marks ? fmt::format("{:.0f} vectors", drawn.layer.tally[Count::kVectors])
                                  : counted(static_cast<double>(drawn.inputPaths), "path") + " of the input",
                    findingsAsText(describeFindings(source->header(), drawn.findings))));
  return 0;
}

int report(const Arguments& arguments, Context& context) {
  const std::size_t bytes = writeReport(*openPlanOrJob(requestOf(arguments)), arguments.hatch.layers,
                                        !arguments.skipInputs, arguments.output, context);
  print(fmt::format("{}: {}\n", printable(arguments.output.string()), formatBytes(static_cast<double>(bytes))));
  return 0;
}

int compare(const Arguments& arguments, Context& context) {
  const CompareRequest request{arguments.inputs, arguments.settings,   arguments.variations,
                               arguments.sample, arguments.planFolder, arguments.layer};
  const std::vector<fs::path> inputs = filesOf(request);
  if (!arguments.output.empty()) checkOutputPath(resolveOutput(arguments.output), inputs);
  const bool chosen = arguments.json || arguments.csv || arguments.html;
  const auto wants = [&](bool flag, const char* extension) {
    return flag || (!chosen && endsWithWord(arguments.output.string(), extension));
  };
  const bool page = wants(arguments.html, ".html");
  if (!page && arguments.layer.given())
    throw InputError("--layer and --z choose the pictures of --html; --layers A:B chooses what is measured");
  std::vector<VariantPictures> pictures;
  const Json rows = compareVariants(request, arguments.hatch, context, page ? &pictures : nullptr);
  context.checkpoint();
  std::string text = comparisonAsText(rows);
  if (wants(arguments.json, ".json")) text = dumpJson(rows, 1) + "\n";
  if (wants(arguments.csv, ".csv")) {
    text = comparisonAsCsv(rows);
    if (const std::string remark = remarkOnRecoating(rows); !remark.empty()) context.note(remark);
  }
  if (page) text = comparisonAsHtml(rows, pictures);
  if (arguments.output.empty()) {
    print(text);
  } else {
    writeOutput(arguments.output, inputs, context, [&](Writer& out) { out.put(text); });
  }
  return 0;
}

int batch(const Arguments& arguments, Context& context) {
  const BatchRequest request{arguments.inputs,  arguments.output,    arguments.settings,
                             arguments.dryRun,  arguments.check,     !arguments.skipGeometry,
                             arguments.formats, arguments.exporting, arguments.zipped};
  const std::vector<BatchEntry> entries = runBatch(request, arguments.hatch, context);
  print(summaryOf(entries) + (request.dryRun ? "dry run: the figures are estimates, and nothing was written\n"
                                             : fmt::format("log: {}\n", printable(logPathOf(request).string()))));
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
