#include "cli/commands.hpp"

#include <nlohmann/json.hpp>

#include "cli/check_summary.hpp"
#include "cli/console.hpp"
#include "cli/summaries.hpp"
#include "io/files/output.hpp"
#include "io/files/text.hpp"
#include "io/report/table.hpp"
#include "run/check.hpp"
#include "run/compare.hpp"
#include "run/describe.hpp"
#include "run/export.hpp"
#include "run/report.hpp"

namespace burin::cli {
namespace {

void print(const std::string& text) { Descriptor::standardOutput().write(text); }
void printJson(const Json& json) { print(dumpJson(json, 1) + "\n"); }

void writeOutput(const Arguments& arguments, std::span<const fs::path> inputs,
                 const std::function<void(Writer&)>& write) {
  const fs::path output = resolveOutput(arguments.output);
  checkOutputPath(output, inputs);
  writeWhole(output, write);
}

int hatch(const Arguments& arguments, Listener& listener, Team* team) {
  const auto start = std::chrono::steady_clock::now();
  const JobRequest request{arguments.inputs, arguments.settings};
  HatchOptions options = arguments.hatch;
  options.resume = arguments.resume ? Resume::kYes : Resume::kNo;
  if (arguments.output.empty() && !arguments.dryRun)
    throw InputError("name the plan to write with -o, as in -o plan.h5");
  if (team != nullptr && team->rank() != 0) {
    if (!arguments.dryRun) helpHatch(request, arguments.output, options, listener, *team);
    return 0;
  }
  const HatchResult result = arguments.dryRun ? dryRun(request, arguments.output, options, listener)
                                              : hatchToFile(request, arguments.output, options, listener, team);
  const double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  if (!arguments.json) {
    print(summaryOf(result, arguments.output, seconds) + (arguments.profile ? profileAsText() : ""));
    return 0;
  }
  Json json = describeResult(result);
  json["seconds"] = seconds;
  if (arguments.profile) json["profile"] = profileAsJson();
  printJson(json);
  return 0;
}

int exportCommand(const Arguments& arguments, Listener& listener) {
  ExportOptions options = arguments.exporting;
  options.layers = arguments.hatch.layers;
  const ExportResult result = exportPlan(arguments.inputs[0], arguments.output, options,
                                         arguments.resume ? Resume::kYes : Resume::kNo, listener);
  if (arguments.output == "-") return 0;
  print(fmt::format("{}: {} layers as {}, {}{}{}\n", printable(arguments.output.string()), result.layers,
                    options.format, formatBytes(static_cast<double>(result.bytes)),
                    result.alreadyWhole ? "; it was already whole, so nothing was done" : "",
                    result.layersKept > 0 ? fmt::format(", keeping {} from an earlier run", result.layersKept) : ""));
  return 0;
}

int info(const Arguments& arguments, Listener& listener) {
  const fs::path& path = arguments.inputs[0];
  if (isPlanFile(path)) {
    const Json plan = describePlan(PlanReader(path));
    print(arguments.json ? dumpJson(plan, 1) + "\n" : planAsText(plan));
    return 0;
  }
  const LoadedJob loaded = loadJob({arguments.inputs, arguments.settings});
  const Job& job = loaded.job;
  for (const std::string& warning : loaded.warnings) listener.warn(warning);
  for (const std::string& fault : loaded.pathFaults) listener.warn(fault);
  listener.checkpoint();
  if (isJobFile(path)) {
    printJson(jobToJson(job));
    return 0;
  }
  const Json slices = describeSlices(path, readOptionsOf(job.parts.at(0), job));
  for (const Json& warning : slices["warnings"]) listener.warn(warning);
  listener.checkpoint();
  print(arguments.json ? dumpJson(slices, 1) + "\n" : slicesAsText(slices));
  return 0;
}

int check(const Arguments& arguments, Listener& listener) {
  const PlanReader plan(arguments.inputs[0]);
  const CheckResult result = checkPlan(plan, arguments.hatch.layers, !arguments.skipGeometry, listener);
  print(arguments.json ? dumpJson(describeCheck(plan, result), 1) + "\n" : summaryOf(result, plan.name()));
  if (result.faults.empty()) listener.checkpoint();
  return result.faults.empty() ? 0 : 1;
}

int plot(const Arguments& arguments) {
  const PlanReader plan(arguments.inputs[0]);
  PlotOptions options = arguments.plot;
  options.svg = endsWithWord(arguments.output.string(), ".svg");
  if (!options.svg && !endsWithWord(arguments.output.string(), ".png"))
    throw InputError("{}: the picture's name must end in .png or .svg", arguments.output.string());
  const int number = arguments.layer != 0 ? arguments.layer : (plan.range().first + plan.range().last) / 2;
  LayerPlan layer;
  plan.read(plan.clamp({number, number}).first, layer);
  writeOutput(arguments, plan.files(), [&](Writer& out) { plotLayer(plan.header(), layer, options, out); });
  print(fmt::format("{}: layer {}, {:.0f} vectors\n", printable(arguments.output.string()), number,
                    layer.tally[Count::kVectors]));
  return 0;
}

int report(const Arguments& arguments) {
  const PlanReader plan(arguments.inputs[0]);
  writeOutput(arguments, plan.files(), [&](Writer& out) { out.put(makeReport(plan, arguments.hatch.layers)); });
  print(fmt::format("{}: {}\n", printable(arguments.output.string()),
                    formatBytes(static_cast<double>(fs::file_size(arguments.output)))));
  return 0;
}

int compare(const Arguments& arguments, Listener& listener) {
  const CompareRequest request{arguments.inputs, arguments.settings, arguments.variations, arguments.sample,
                               arguments.planFolder};
  const std::vector<fs::path> inputs = filesOf(request);
  if (!arguments.output.empty()) checkOutputPath(resolveOutput(arguments.output), inputs);
  const Json rows = compareVariants(request, arguments.hatch, listener);
  listener.checkpoint();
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
    writeOutput(arguments, inputs, [&](Writer& out) { out.put(text); });
  }
  return 0;
}

int batch(const Arguments& arguments, Listener& listener) {
  const BatchRequest request{arguments.inputs, arguments.output, arguments.settings, arguments.strict};
  const std::vector<BatchEntry> entries = runBatch(request, arguments.hatch, listener);
  print(fmt::format("{}log: {}\n", summaryOf(entries), printable(logPathOf(request).string())));
  return std::ranges::count(entries, BatchEntry::Status::kFailed, &BatchEntry::status) == 0 ? 0 : 1;
}

}  // namespace

int runCommand(const Arguments& arguments, Team* team) {
  const bool follows = team != nullptr && team->rank() != 0;
  Console console(arguments.quiet || follows);
  StrictListener strict(console);
  // A batch is strict job by job.
  Listener& listener =
      arguments.strict && arguments.command != Command::kBatch ? static_cast<Listener&>(strict) : console;
  if (follows && arguments.command != Command::kHatch) return 0;
  switch (arguments.command) {
    case Command::kHatch:
      return hatch(arguments, listener, team);
    case Command::kExport:
      return exportCommand(arguments, listener);
    case Command::kInfo:
      return info(arguments, listener);
    case Command::kCheck:
      return check(arguments, listener);
    case Command::kPlot:
      return plot(arguments);
    case Command::kReport:
      return report(arguments);
    case Command::kCompare:
      return compare(arguments, listener);
    case Command::kBatch:
      return batch(arguments, listener);
    case Command::kSchema:
      printJson(jobSchema());
  }
  return 0;
}

}  // namespace burin::cli
