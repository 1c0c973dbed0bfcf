#include "run/check.hpp"

#include <charconv>
#include <map>
#include <mutex>
#include <nlohmann/json.hpp>

#include "host/analysis/rules.hpp"
#include "host/check/geometry.hpp"
#include "host/interrupt.hpp"
#include "host/lasers/plume.hpp"
#include "host/lasers/reach.hpp"
#include "host/planner/pipeline.hpp"
#include "io/inputs/recognise.hpp"
#include "io/plan/input_places.hpp"
#include "kernels/parallel.hpp"

namespace burin {
namespace {

constexpr const char* kGeometryTests = "geometry";
constexpr const char* kBoundTest = "the bound on coverage";

/// The bound came with 0.3.0.
bool promisesTheBound(const std::string& version) {
  std::array<int, 2> numbers{};
  const char* const end = version.data() + version.size();
  const char* const dot = std::from_chars(version.data(), end, numbers[0]).ptr;
  if (dot != end) std::from_chars(dot + 1, end, numbers[1]);
  return numbers >= std::array{0, 3};
}

/// Null if that cannot be done, and then `why` says so.
std::unique_ptr<Build> reopenInputs(const PlanReader& plan, Listener& listener, std::string& why) {
  std::map<std::string, std::string> found;
  for (const Provenance::Input& input : plan.provenance().inputs) {
    const std::vector<fs::path> places = placesOfInput(plan.name(), input);
    const auto place = std::ranges::find_if(places, [&](const fs::path& each) { return isTheInput(each, input); });
    if (place == places.end()) {
      why = places.empty() ? input.path + " is not there" : places[0].string() + " has changed";
      return nullptr;
    }
    if (*place != input.path) listener.note(fmt::format("{} is now {}", input.path, place->string()));
    found[input.path] = place->string();
  }
  Job job = plan.header().job;
  for (PartSettings& part : job.parts) {
    for (std::string* path : {&part.file, &part.futureHoles}) {
      if (const auto moved = found.find(*path); moved != found.end()) *path = moved->second;
    }
  }
  auto build = std::make_unique<Build>(std::move(job), openPart);
  if (build->header().parts.size() == plan.header().parts.size()) return build;
  why = fmt::format("the plan has {} parts, but this version of burin finds {} in its inputs (hatch the job again)",
                    plan.header().parts.size(), build->header().parts.size());
  return nullptr;
}

std::vector<Fault> checkLayer(const PlanReader& plan, const Build* build, int number, GeometryScope& scope) {
  std::vector<Fault> faults;
  LayerPlan layer;
  try {
    if (!plan.readUnchecked(number, layer))
      faults.push_back(
          {"checksum", "checksum: the layer's points, blocks or attributes are not those that were written"});
  } catch (const InputError& error) {
    return {{"damage", error.what()}};
  }
  std::ranges::move(findBrokenRules(plan.header(), layer), std::back_inserter(faults));
  if (build != nullptr && std::ranges::count(faults, kWildPoint, &Fault::kind) == 0) {
    const bool guaranteed = promisesTheBound(plan.provenance().version);
    std::ranges::move(checkGeometry(*build, plan.header().styles, layer, guaranteed, scope),
                      std::back_inserter(faults));
  }
  return faults;
}

void listRules(const Machine& machine, CheckResult& result) {
  const auto list = [&](bool checked, const char* what, const char* why) {
    if (checked) {
      result.checked.emplace_back(what);
    } else {
      result.notChecked.push_back({what, why});
    }
  };
  result.checked = {"checksums", "timing", "order"};
  list(!Reach(machine).unlimited(), "fields", "the machine has no plate and no fields");
  if (machine.lasers.size() > 1) list(PlumeRule(machine).applies(), "plume", "the machine has no rule on smoke");
}

std::string partsText(const PlanHeader& header, const std::set<std::uint32_t>& rows) {
  return fmt::format("part \"{}\"{}", header.parts[*rows.begin()].name,
                     rows.size() > 1 ? fmt::format(" and {} more", rows.size() - 1) : "");
}

void listGeometry(const PlanReader& plan, const GeometryScope& scope, CheckResult& result) {
  const auto list = [&](bool checked, const char* what) {
    if (checked) result.checked.emplace_back(what);
  };
  list(scope.solids, "gaps");
  list(scope.bound, kBoundTest);
  list(scope.givenLines, "lines of the input");
  list(scope.finishedPaths, "finished paths against their file");
  list(scope.solids, "double exposure");
  list(scope.solids, "marks outside the parts");
  list(plan.header().parts.size() > 1, "overlapping parts");
  if (!scope.unfilled.empty()) {
    result.notChecked.push_back({fmt::format("{}, in {}", kBoundTest, partsText(plan.header(), scope.unfilled)),
                                 "a region has the pattern none"});
  }
  if (scope.unbounded.empty()) return;
  const std::string& version = plan.provenance().version;
  if (promisesTheBound(version)) {
    result.notChecked.push_back({fmt::format("{}, in {}", kBoundTest, partsText(plan.header(), scope.unbounded)),
                                 "thin_wall.enabled is false, so thin places may stay unmelted"});
  } else {
    result.notChecked.push_back(
        {kBoundTest, fmt::format("burin {} left voids and tips unmelted; hatch the job again to fill them", version)});
  }
}

}  // namespace

CheckResult checkPlan(const PlanReader& plan, LayerRange range, bool withGeometry, Listener& listener) {
  CheckResult result{plan.clamp(range), {}, {}, {}};
  const std::vector<int> layers = layersIn(result.layers);
  listRules(plan.header().job.machine, result);
  std::string why = "--no-geometry was given";
  const std::unique_ptr<Build> build = withGeometry ? reopenInputs(plan, listener, why) : nullptr;
  if (!build) result.notChecked.push_back({kGeometryTests, why});
  if (!build && withGeometry) listener.warn(why + ", so gaps, double exposure and stray marks are not checked");
  std::mutex mutex;
  std::size_t done = 0;
  GeometryScope scope;
  parallelFor(layers.size(), [&](std::size_t index) {
    stopIfRequested();
    GeometryScope met;
    std::vector<Fault> faults = checkLayer(plan, build.get(), layers[index], met);
    const std::lock_guard lock(mutex);
    for (Fault& fault : faults) result.faults.push_back({layers[index], std::move(fault)});
    scope.add(met);
    listener.progress(++done, layers.size());
  });
  std::ranges::stable_sort(result.faults, {}, &CheckResult::LayerFault::layer);
  const std::size_t plain = result.notChecked.size();
  if (build) listGeometry(plan, scope, result);
  for (const auto& [what, cause] : std::span(result.notChecked).subspan(plain))
    listener.note(fmt::format("not checked: {}: {}", what, cause));
  return result;
}

Json describeCheck(const PlanReader& plan, const CheckResult& result) {
  Json json{{"file", plan.name()},
            {"layers", result.layerCount()},
            {"first_layer", result.layers.first},
            {"last_layer", result.layers.last},
            {"checked", result.checked},
            {"not_checked", Json::array()},
            {"faults", Json::array()}};
  for (const auto& [what, why] : result.notChecked) json["not_checked"].push_back({{"what", what}, {"why", why}});
  for (const auto& [layer, fault] : result.faults) {
    json["faults"].push_back({{"kind", fault.kind},
                              {"layer", layer},
                              {"part", fault.part ? Json(plan.header().parts[*fault.part].name) : Json()},
                              {"place", fault.place ? Json{fault.place->x, fault.place->y} : Json()},
                              {"text", fault.text}});
  }
  return json;
}

}  // namespace burin
