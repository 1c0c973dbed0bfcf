#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "io/files/text.hpp"
#include "io/job/contradictions.hpp"
#include "io/job/inheritance.hpp"
#include "io/job/job_json.hpp"
#include "io/job/job_text.hpp"
#include "io/job/keys.hpp"
#include "io/job/suggestions.hpp"
#include "io/job/variation.hpp"

namespace burin {
namespace {

std::string shown(const Json& json) { return printable(dumpJson(json).substr(0, 60)); }

[[noreturn]] void refuseShape(const Json& json, const std::string& path, const std::string& shape) {
  const std::string cause = json.is_string() ? whyNotStructured(json.get<std::string>()) : "";
  throw KeyError(path, fmt::format("must be {}, not {}{}{}", shape, shown(json), cause.empty() ? "" : ": ", cause));
}

double numberIn(const Json& json, const std::string& path) {
  if (json.is_number()) return json.get<double>();
  if (!json.is_string()) refuseShape(json, path, "a number");
  if (const std::optional<double> value = parseNumber(json.get<std::string>())) return *value;
  throw KeyError(path, whyNotAJobNumber(json.get<std::string>()));
}

double readNumber(const Json& json, const std::string& path, keys::Limits limits, bool whole) {
  const double value = numberIn(json, path);
  if (whole && value != std::floor(value)) throw KeyError(path, "must be a whole number, not " + shown(json));
  if (!(value >= limits.low && value <= limits.high)) {
    throw KeyError(path,
                   fmt::format("{} is outside its limits, {:.10g} to {:.10g}", shown(json), limits.low, limits.high));
  }
  return value;
}

std::size_t readChoice(const Json& json, const std::string& path, std::span<const char* const> names) {
  const std::string word = json.is_string() ? lowered(trimmed(json.get<std::string>())) : "";
  const auto found = std::ranges::find(names, std::string_view(word));
  if (found != names.end()) return static_cast<std::size_t>(found - names.begin());
  throw KeyError(path,
                 fmt::format("{} is not one of {}{}", shown(json), fmt::join(names, ", "), adviceOnWord(word, names)));
}

template <class T>
void readValue(const Json& json, const std::string& path, keys::Limits limits, T& value);

class ObjectReader {
 public:
  ObjectReader(const Json& json, const std::string& path) : json_(json), prefix_(path.empty() ? "" : path + ".") {
    if (!json.is_object()) refuseShape(json, path, "an object");
  }

  template <class T>
  void operator()(const char* name, T& member, keys::Limits limits, const char* /*meaning*/) {
    if (!checked_) return names_.push_back(name);
    const auto found = json_.find(name);
    if (found != json_.end() && !found->is_null()) readValue(*found, prefix_ + name, limits, member);
  }

  /// Between a pass that lists the names and one that reads, so that a key is blamed before those that inherit it.
  void refuseUnknownKeys() {
    checked_ = true;
    for (const auto& item : json_.items()) {
      if (std::ranges::find(names_, std::string_view(item.key())) != names_.end()) continue;
      throw KeyError(prefix_ + printable(item.key()), "unknown key" + adviceOnKey(prefix_, item.key()));
    }
  }

 private:
  const Json& json_;
  std::string prefix_;
  std::vector<const char*> names_;
  bool checked_ = false;
};

template <class T>
void readValue(const Json& json, const std::string& path, keys::Limits limits, T& value) {
  if constexpr (std::is_same_v<T, bool>) {
    const std::optional<bool> truth = truthOf(json);
    if (!truth) refuseShape(json, path, "true or false");
    value = *truth;
  } else if constexpr (std::is_arithmetic_v<T>) {
    value = static_cast<T>(readNumber(json, path, limits, std::is_integral_v<T>));
  } else if constexpr (std::is_enum_v<T>) {
    value = static_cast<T>(readChoice(json, path, keys::namesOf(value)));
  } else if constexpr (std::is_same_v<T, std::string>) {
    if (!json.is_string()) throw KeyError(path, "must be text, not " + shown(json));
    value = json.get<std::string>();
  } else if constexpr (keys::kIsOptional<T>) {
    readValue(json, path, limits, value.emplace());
  } else if constexpr (keys::kIsVector<T> || keys::kIsArray<T>) {
    if constexpr (keys::kIsVector<T>) {
      if (!json.is_array()) refuseShape(json, path, "a list");
      value.assign(json.size(), {});
    } else if (!json.is_array() || (json.size() != value.size() && (value.size() != 3 || json.size() != 2))) {
      refuseShape(json, path, fmt::format("a list of {} numbers", value.size()));
    }
    for (std::size_t i = 0; i < json.size(); ++i) readValue(json[i], fmt::format("{}.{}", path, i), limits, value[i]);
  } else if constexpr (!std::is_same_v<T, keys::StrategyPaths>) {
    ObjectReader reader(json, path);
    keys::describe(reader, value);
    reader.refuseUnknownKeys();
    keys::describe(reader, value);
  }
}

/// Takes `array.vary` out of a part, which is left with its count, and the strategy of its first copy.
Variation readVariation(Json& part, const Json& jobStrategy, const std::string& path) {
  const std::string place = path + ".array";
  if (!part.is_object() || !part.contains("array") || !part["array"].contains("vary")) return {};
  Json& array = part["array"];
  if (array["vary"].is_null()) return {};
  const VariedKeys varied(std::exchange(array["vary"], Json()), place);
  if (varied.empty()) return {};
  if (array["count"].is_null()) array["count"] = varied.count();
  PartArray given;
  readValue(Json{{"count", array["count"]}}, place, {}, given);
  varied.checkCount(given.count);

  Variation variation{std::vector<Strategy>(given.size()), static_cast<std::size_t>(given.count[0])};
  const Json own = part.value("strategy", Json());
  for (std::size_t copy = 0; copy < given.size(); ++copy) {
    Json one = part;
    one["strategy"] = varied.strategyOf(copy, variation.columns, own, jobStrategy);
    if (copy == 0) part["strategy"] = one["strategy"];
    try {
      spellOutPart(one, jobStrategy);
      readValue(one["strategy"], path + ".strategy", {}, variation.strategies[copy]);
      refuseContradictions(variation.strategies[copy], path + ".strategy");
    } catch (const KeyError& error) {
      throw varied.blame(error, path + ".strategy.", copy, variation.columns);
    }
  }
  return variation;
}

}  // namespace

Job jobFromJson(Json json) {
  // The job's own strategy is read first, so that a fault in it is not blamed on a part that inherited it.
  Job job;
  const Json strategy = json.is_object() ? json.value("strategy", Json()) : Json();
  Json alone{{"strategy", strategy}};
  spellOutInheritance(alone);
  readValue(alone, "", {}, job);
  refuseContradictions(job.strategy, "strategy");
  std::vector<Variation> variations;
  if (json.contains("parts") && json["parts"].is_array()) {
    for (Json& part : json["parts"])
      variations.push_back(readVariation(part, strategy, fmt::format("parts.{}", variations.size())));
  }
  spellOutInheritance(json);
  readValue(json, "", {}, job);
  for (std::size_t part = 0; part < variations.size(); ++part) job.parts[part].array.vary = std::move(variations[part]);
  if (job.machine.lasers.empty()) job.machine.lasers.resize(1);
  refuseContradictions(job);
  return job;
}

}  // namespace burin
