#include "run/check.hpp"

#include <charconv>
#include <nlohmann/json.hpp>

#include "host/analysis/rules.hpp"
#include "host/check/geometry.hpp"
#include "host/lasers/plume.hpp"
#include "host/lasers/reach.hpp"
#include "run/layer_log.hpp"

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

class CheckSink final : public LayerSink {
 public:
  /// `build` is null if the geometry is not checked.
  CheckSink(const PlanHeader& header, const Build* build, bool guaranteed, LayerLog& log, CheckResult& result)
      : header_(header), build_(build), guaranteed_(guaranteed), log_(log), result_(result) {}

  [[nodiscard]] const GeometryScope& scope() const { return scope_; }

  std::unique_ptr<PendingLayer> accept(const LayerPlan& layer) override { return check(layer, {}); }

  std::unique_ptr<PendingLayer> acceptDamaged(int number, const LayerPlan* remains, const InputError& damage) override {
    if (remains != nullptr)
      return check(*remains, {{"checksum",
                               "checksum: the layer's points, blocks or attributes are not those that were written"}});
    return pendingCall([this, number, fault = Fault{"damage", damage.what()}] {
      result_.faults.push_back({number, fault});
      log_.add({number}, {}, {});
    });
  }

 private:
  std::unique_ptr<PendingLayer> check(const LayerPlan& layer, std::vector<Fault> faults) {
    GeometryScope met;
    std::ranges::move(findBrokenRules(header_, layer), std::back_inserter(faults));
    if (build_ != nullptr && std::ranges::count(faults, kWildPoint, &Fault::kind) == 0)
      std::ranges::move(checkGeometry(*build_, header_.styles, layer, guaranteed_, met), std::back_inserter(faults));
    return pendingCall([this, &layer, faults = std::move(faults), met = std::move(met)] {
      for (const Fault& fault : faults) result_.faults.push_back({static_cast<int>(layer.header.number), fault});
      scope_.add(met);
      log_.add(layer);
    });
  }

  const PlanHeader& header_;
  const Build* build_;
  bool guaranteed_;
  LayerLog& log_;
  CheckResult& result_;
  GeometryScope scope_;
};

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

void listGeometry(const PlanSource& plan, const std::string& version, const GeometryScope& scope, CheckResult& result) {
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
  if (promisesTheBound(version)) {
    result.notChecked.push_back({fmt::format("{}, in {}", kBoundTest, partsText(plan.header(), scope.unbounded)),
                                 "thin_wall.enabled is false, so thin places may stay unmelted"});
  } else {
    result.notChecked.push_back(
        {kBoundTest, fmt::format("burin {} left voids and tips unmelted; hatch the job again to fill them", version)});
  }
}

}  // namespace

CheckResult checkPlan(PlanSource& plan, LayerRange range, bool withGeometry, Context& context) {
  CheckResult result{plan.clamp(range), {}, {}, {}};
  plan.prepare(result.layers, context);
  listRules(plan.header().job.machine, result);
  std::string why = "--no-geometry was given";
  const Build* build = withGeometry ? plan.openInputs(context, why) : nullptr;
  if (build == nullptr) result.notChecked.push_back({kGeometryTests, why});
  if (build == nullptr && withGeometry)
    context.warn(why + ", so gaps, double exposure and stray marks are not checked");
  const std::string version = plan.provenance({}, context).version;
  LayerLog log(plan.header(), static_cast<std::size_t>(result.layers.count()), context);
  CheckSink sink(plan.header(), build, promisesTheBound(version), log, result);
  plan.feed(feedOf(layersIn(result.layers)), sink, context);
  plan.checkNotEmpty(result.layers, log.totals().tally, context);
  const std::size_t plain = result.notChecked.size();
  if (build != nullptr) listGeometry(plan, version, sink.scope(), result);
  for (const auto& [what, cause] : std::span(result.notChecked).subspan(plain))
    context.note(fmt::format("not checked: {}: {}", what, cause));
  return result;
}

Json describeCheck(const PlanSource& plan, const CheckResult& result) {
  Json json{{"file", plan.name()},
            {"layers", result.layers.count()},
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
