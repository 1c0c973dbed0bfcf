#include "io/job/inheritance.hpp"

#include <nlohmann/json.hpp>

#include "io/job/job_text.hpp"

namespace burin {
namespace {

Json memberOf(const Json& object, const char* key) { return object.is_object() ? object.value(key, Json()) : Json(); }

/// Makes `own` what it changes of `inherited`.
void inherit(Json& own, const Json& inherited) {
  if (own.is_null()) own = Json::object();
  if (!own.is_object() || !inherited.is_object()) return;
  Json merged = inherited;
  merged.merge_patch(own);
  own = std::move(merged);
}

void passBeamTo(Json& holder, const char* key) {
  const Json beam = memberOf(holder, "beam");
  if (!beam.is_object()) return;
  Json& nested = holder[key];
  if (nested.is_null() || nested.is_object()) inherit(nested["beam"], beam);
}

void spellOutRegions(Json& strategy) {
  if (!strategy.is_object()) return;
  Json common = Json::object();
  for (const char* key : {"beam", "contour", "hatch", "material"}) {
    if (strategy.contains(key)) common[key] = strategy[key];
  }
  const auto spellOut = [&](Json& region) {
    inherit(region, common);
    passBeamTo(region, "contour");
  };
  for (const char* key : {"support", "future_hole", "small", "large", "can"}) {
    if (memberOf(strategy, key).is_object()) spellOut(strategy[key]);
  }
  for (const char* key : {"downskin", "upskin"}) {
    if (!memberOf(strategy, key).is_array()) continue;
    Json angles = Json::object();
    for (Json& zone : strategy[key]) {
      inherit(zone, angles);
      for (const char* angle : {"low_angle", "high_angle"}) {
        if (!memberOf(zone, angle).is_null()) angles[angle] = zone[angle];
      }
      spellOut(zone);
    }
  }
  passBeamTo(strategy, "contour");
  passBeamTo(strategy, "thin_wall");
  passBeamTo(strategy, "thin_core");
}

void spellOutStrategy(Json& strategy) {
  if (memberOf(strategy, "overrides").is_array()) {
    Json base = strategy;
    base.erase("overrides");
    for (Json& other : strategy["overrides"]) {
      if (other.is_object() && !other.contains("layers"))
        throw KeyError("strategy.overrides", "each override needs its \"layers\"");
      inherit(other, base);
      spellOutRegions(other);
    }
  }
  spellOutRegions(strategy);
}

}  // namespace

void spellOutPart(Json& part, const Json& jobStrategy) {
  if (const std::optional<bool> labelled = truthOf(memberOf(memberOf(part, "array"), "label")))
    part["array"]["label"] = *labelled ? Json::object() : Json();
  const Json scale = memberOf(part, "scale");
  if (scale.is_number() || (scale.is_string() && !scale.get<std::string>().starts_with('[')))
    part["scale"] = {scale, scale, scale};
  const bool isSupport = truthOf(memberOf(part, "support")).value_or(false);
  const bool hasHoles = memberOf(part, "future_holes").is_string() && !part["future_holes"].get<std::string>().empty();
  if (memberOf(part, "strategy").is_null() && !isSupport && !hasHoles) return;
  Json& strategy = part["strategy"];
  inherit(strategy, jobStrategy);
  if (!strategy.is_object()) return;
  if (isSupport) inherit(strategy["support"], {});
  if (isSupport && memberOf(strategy, "overrides").is_array()) {
    // A null in an override would take away the only region that the part has.
    for (Json& other : strategy["overrides"]) {
      if (other.is_object()) inherit(other["support"], {});
    }
  }
  if (hasHoles) inherit(strategy["future_hole"], {});
  spellOutStrategy(strategy);
}

void spellOutInheritance(Json& job) {
  const Json strategy = memberOf(job, "strategy");
  if (job.is_object() && job.contains("parts") && job["parts"].is_array()) {
    for (Json& part : job["parts"]) spellOutPart(part, strategy);
  }
  if (strategy.is_object()) spellOutStrategy(job["strategy"]);
}

}  // namespace burin
