#include "io/job/idle_keys.hpp"

#include <fmt/core.h>

#include "io/job/idle_rules.hpp"
#include "io/job/key_origins.hpp"
#include "io/job/keys.hpp"

namespace burin {
namespace {

struct KeyValue {
  std::string key;
  std::vector<double> numbers;  ///< of a list of objects, only its length; of an optional one, only that it is there
};

/// Lists the keys of an object, and of those that are always in it.
struct ValueLister {
  std::string prefix;
  std::vector<KeyValue>& values;

  template <class T>
  void operator()(const char* name, const T& member, keys::Limits /*limits*/, const char* /*meaning*/) {
    if constexpr (std::is_arithmetic_v<T> || std::is_enum_v<T>) {
      values.push_back({prefix + name, {static_cast<double>(member)}});
    } else if constexpr (keys::kIsArray<T>) {
      values.push_back({prefix + name, {member.begin(), member.end()}});
    } else if constexpr (keys::kIsVector<T>) {
      values.push_back({prefix + name, {static_cast<double>(member.size())}});
    } else if constexpr (keys::kIsOptional<T>) {
      values.push_back({prefix + name, std::vector<double>(member ? 1 : 0)});
    } else {
      ValueLister nested{prefix + name + ".", values};
      keys::describe(nested, const_cast<T&>(member));  // the lister only reads
    }
  }
};

template <class T>
std::vector<KeyValue> keyValuesOf(const T& object) {
  std::vector<KeyValue> values;
  ValueLister lister{"", values};
  keys::describe(lister, const_cast<T&>(object));
  return values;
}

class KeyJudge {
 public:
  KeyJudge(const LoadedJob& loaded, std::set<std::string>& acting, std::map<std::string, std::string>& idle)
      : loaded_(loaded), acting_(acting), idle_(idle) {}

  /// `skipped` keys at the start are judged elsewhere.
  template <class T>
  void judge(const T& object, const KeyScopes& scopes, const IdleRules& rules, std::size_t skipped = 0) {
    static const std::vector<KeyValue> kDefaults = keyValuesOf(T());
    const std::vector<KeyValue> values = keyValuesOf(object);
    for (std::size_t i = skipped; i < values.size(); ++i) {
      const std::string& key = values[i].key;
      std::vector<std::string> places = scopes.placesOf(key);
      if (places.empty()) continue;
      // Regions merge with those that they inherit; all else is replaced.
      if (std::ranges::count(kRegionNames, key) == 0 || key == "downskin" || key == "upskin") places.resize(1);
      const auto rule = std::ranges::find_if(rules, [&](const IdleRule& own) { return own.covers(key); });
      for (const std::string& place : places) {
        if (rule == rules.end()) acting_.insert(place);
        // A key that a contour or a thin wall takes from the beam beside it is blamed with that beam.
        if (rule == rules.end() || !place.ends_with(key)) continue;
        reached_.insert(place);
        if (values[i].numbers != kDefaults[i].numbers) blame(place, *rule, scopes);
      }
    }
  }

  /// What finished paths have no use for is told by file.
  void judgeFinished(const Exposure& exposure, const KeyScopes& scopes) {
    for (const KeyValue& value : keyValuesOf(exposure)) {
      if (value.key.starts_with("beam.") || value.key.starts_with("material."))
        acting_.insert(scopes.nameOf(value.key));
    }
  }

  /// Only a setting on the command line is held against the keys that hide it; a job may well say what is usual.
  void findHidden(const Exposure& usual) {
    for (const KeyValue& value : keyValuesOf(usual)) {
      const std::string place = "strategy." + value.key;
      if (loaded_.given.contains(place) && loaded_.sourceOf(place) == KeySource::kCommandLine &&
          !reached_.contains(place))
        idle_.try_emplace(place, "every part or region that is scanned sets its own");
    }
  }

  /// A sweep is held to more: its keys must all act, and so must what the command line sets beneath them.
  void findHiddenInSweep(const std::string& part, const Exposure& usual) {
    const auto isHidden = [&](const std::string& place) {
      return loaded_.given.contains(place) && !reached_.contains(place);
    };
    const std::string vary = part + "array.vary.";
    for (const KeyValue& value : keyValuesOf(usual)) {
      const std::string own = part + "strategy." + value.key;
      if (isHidden(own) && loaded_.sourceOf(own) == KeySource::kCommandLine)
        idle_.try_emplace(own, "every copy or region that is scanned sets its own");
      // A resolved job also lists the keys that inherit from a varied one.
      const auto varies = [&](const std::string& place) {
        return place.starts_with(vary) && place.ends_with("." + value.key);
      };
      if (std::ranges::any_of(acting_, varies)) continue;
      for (const char* axis : {"x.", "y.", "copies."}) {
        if (const std::string place = vary + axis + value.key; isHidden(place))
          idle_.try_emplace(place, "every region or override that is scanned sets its own");
      }
    }
  }

 private:
  void blame(const std::string& place, const IdleRule& rule, const KeyScopes& scopes) {
    KeySource cause = KeySource::kIncluded;
    for (const std::string& key : rule.causes) {
      cause = std::max(cause, key == "parts"                ? KeySource::kJob
                              : key.starts_with("machine.") ? loaded_.sourceOf(key)
                                                            : scopes.sourceOf(key));
    }
    // Whoever switches something off need not take back all that was said of it before.
    if (loaded_.sourceOf(place) >= cause) idle_.try_emplace(place, rule.reason);
  }

  const LoadedJob& loaded_;
  std::set<std::string>& acting_;
  std::map<std::string, std::string>& idle_;
  std::set<std::string> reached_;  ///< by something that has no use for them
};

}  // namespace

void KeyUse::add(const LoadedJob& loaded, const Build& build) {
  const Job& job = build.job();
  KeyJudge judge(loaded, acting_, idle_);
  const std::size_t exposureKeys = keyValuesOf(Exposure()).size();
  bool hatched = false;
  for (const UsedStrategy& used : usedStrategies(loaded, build)) {
    if (used.entry->finished()) {
      judge.judgeFinished(*used.strategy, used.keys);
      continue;
    }
    hatched = true;
    for (const UsedRegion& region : used.regions)
      judge.judge(*region.exposure, region.keys, idleRulesOf(*region.exposure, job.machine));
    judge.judge(*used.strategy, used.keys, idleRulesOf(used, job.machine), exposureKeys);
  }
  if (hatched) judge.findHidden(job.strategy);
  for (std::size_t part = 0; hatched && part < job.parts.size(); ++part) {
    if (job.parts[part].array.vary.strategies.size() > 1)
      judge.findHiddenInSweep(fmt::format("parts.{}.", part), job.strategy);
  }
  const KeyScopes machine(loaded, {"machine."});
  const IdleRules rules = idleRulesOf(job);
  judge.judge(job.machine, machine, rules);
  for (std::size_t laser = 0; laser < job.machine.lasers.size(); ++laser)
    judge.judge(job.machine.lasers[laser], KeyScopes(loaded, {fmt::format("machine.lasers.{}.", laser)}), rules);
}

std::vector<std::string> KeyUse::warnings() const {
  std::vector<std::string> warnings;
  for (const auto& [key, cause] : idle_) {
    if (!acting_.contains(key)) warnings.push_back(fmt::format("{} has no effect: {}", key, cause));
  }
  return warnings;
}

}  // namespace burin
