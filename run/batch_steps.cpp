#include "run/batch_steps.hpp"

#include <fstream>
#include <nlohmann/json.hpp>

#include "io/exports/formats.hpp"
#include "io/files/output.hpp"
#include "run/check.hpp"
#include "run/export.hpp"
#include "run/outputs.hpp"
#include "run/stored_source.hpp"

namespace burin {
namespace {

constexpr const char* kCheckStep = "check";

/// Empty for a format that is written to a folder.
std::string extensionOf(const std::string& format, bool zipped) {
  if (format.starts_with("scan-")) return zipped ? ".scn" : "";
  if (format.starts_with("cli")) return ".cli";
  if (format == "ap238") return ".stp";
  if (format == "lamps") return ".txt";
  return format.starts_with("xy2") || format.starts_with("vcd") || format == "csv" ? "" : "." + format;
}

ExportOptions exportOptionsFor(const BatchRequest& request, const std::string& format) {
  ExportOptions options = request.exporting;
  options.format = format;
  // The binary form refuses this, which is right only if no other format takes it.
  if (format == "cli-binary" && std::ranges::count(request.formats, "cli") > 0) options.withPower = false;
  return options;
}

void checkStepOutput(const BatchEntry::Step& step, std::span<const fs::path> inputs) {
  const fs::path output = resolveOutput(step.output);
  // Whether it should be a folder is for the export to say.
  checkOutputPath(output, inputs, step.name != kCheckStep && fs::is_directory(output));
}

/// Whether an earlier batch has passed this very plan, with no fewer tests.
bool hasPassed(const fs::path& verdict, const std::string& checksum, bool withGeometry) {
  if (!fs::is_regular_file(verdict)) return false;
  std::ifstream file(verdict);
  Json earlier = Json::parse(file, nullptr, false);
  return earlier.is_object() && earlier["plan_checksum"] == checksum && earlier["faults"] == Json::array() &&
         (earlier["with_geometry"] == true || !withGeometry);
}

BatchEntry::Status checkOnce(StoredSource& plan, const fs::path& verdict, bool withGeometry, Context& context) {
  // The fingerprint has burin's version in it.
  const std::string checksum =
      fmt::format("{:016x}{:016x}", plan.plan().checksum(), plan.plan().provenance().fingerprint);
  if (hasPassed(verdict, checksum, withGeometry)) return BatchEntry::Status::kSkipped;
  const CheckResult result = checkPlan(plan, {}, withGeometry, context);
  if (result.faults.empty()) context.checkpoint();
  Json json = describeCheck(plan, result);
  json["plan_checksum"] = checksum;
  json["with_geometry"] = std::ranges::count(result.notChecked, "geometry", &CheckResult::Omission::what) == 0;
  writeOutput(verdict, plan.files(), context, [&](Writer& out) { out.put(dumpJson(json, 1) + "\n"); });
  if (result.faults.empty()) return BatchEntry::Status::kDone;
  throw std::runtime_error(fmt::format("{}: the check found {} faults, which {} lists; the first is in layer {}: {}",
                                       plan.name(), result.faults.size(), verdict.string(), result.faults[0].layer,
                                       result.faults[0].fault.text));
}

}  // namespace

std::vector<BatchEntry::Step> stepsFor(const BatchRequest& request, const fs::path& plan) {
  const std::string base = fs::path(plan).replace_extension().string();
  std::vector<BatchEntry::Step> steps;
  if (request.check) steps.push_back({kCheckStep, base + kVerdictEnding});
  for (const std::string& format : request.formats) {
    if (std::ranges::count(steps, format, &BatchEntry::Step::name) == 0)
      steps.push_back({format, fmt::format("{}-{}{}", base, format, extensionOf(format, request.zipped))});
  }
  return steps;
}

bool isCheck(const BatchEntry::Step& step) { return step.name == kCheckStep; }

BatchEntry::Status runStep(const BatchRequest& request, const BatchEntry::Step& step, const fs::path& plan,
                           std::span<const fs::path> inputs, Context& context) {
  checkStepOutput(step, inputs);
  StoredSource source(plan);
  if (isCheck(step)) return checkOnce(source, step.output, request.checkGeometry, context);
  const ExportResult result =
      exportLayers(source, step.output, exportOptionsFor(request, step.name), Resume::kIfUnchanged, context);
  return result.alreadyWhole ? BatchEntry::Status::kSkipped : BatchEntry::Status::kDone;
}

BatchEntry::Status rehearseStep(const BatchRequest& request, const BatchEntry::Step& step, const PlanSource& job,
                                LayerRange layers, std::span<const fs::path> inputs) {
  if (fs::exists(step.output)) checkStepOutput(step, inputs);
  if (isCheck(step)) return BatchEntry::Status::kNotRun;
  ExportSource subject{job.name(), asStored(job.header()), exportOptionsFor(request, step.name)};
  subject.options.layers = job.clamp(layers);
  if (const std::size_t lasers = subject.header.job.machine.lasers.size();
      std::cmp_greater(subject.options.laser, lasers))
    throw InputError("--laser {}: the plan has {}", subject.options.laser, lasers);
  makeExporter(subject);
  return BatchEntry::Status::kValid;
}

}  // namespace burin
