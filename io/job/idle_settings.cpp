#include "io/job/idle_settings.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <set>

namespace burin {
namespace {

/// The keys of a strategy, other than its beam, that only outlines have a use for, and that differ from `base`.
std::vector<std::string> changedHatchingKeys(const Strategy& strategy, const Strategy& base) {
  const auto jsonOf = [](const Strategy& own) {
    Job job;
    job.strategy = own;
    Json json = jobToJson(job)["strategy"];
    // These follow the beam beside them unless they are set.
    for (const char* key : {"contour", "thin_wall", "thin_core"})
      json[key]["beam"] = Json::diff(json["beam"], json[key]["beam"]);
    for (const char* key : {"beam", "material", "cleanup"}) json.erase(key);
    return json;
  };
  const Json own = jsonOf(strategy);
  const Json usual = jsonOf(base);
  std::vector<std::string> keys;
  for (const auto& item : own.items()) {
    if (item.value() != usual.value(item.key(), Json())) keys.push_back(item.key());
  }
  return keys;
}

class IdleSettings {
 public:
  IdleSettings(const LoadedJob& loaded, const Build& build) : given_(loaded.given), build_(build), job_(build.job()) {
    std::map<const PartSettings*, Entries> byPart;
    Entries all;
    for (const BuildEntry& entry : build.entriesOfFiles()) {
      byPart[entry.settings].push_back(&entry);
      all.push_back(&entry);
    }
    checkThickness(all);
    checkStrategy("strategy", job_.strategy, Strategy{}, all);
    for (const auto& [part, entries] : byPart) {
      const std::string name = fmt::format("parts.{}", part - job_.parts.data());
      checkPart(name, *part, entries);
      if (std::ranges::all_of(entries, isFinished)) checkVaried(name + ".array.vary", *part, entries);
      if (part->strategy) checkStrategy(name + ".strategy", *part->strategy, job_.strategy, entries);
    }
  }

  std::vector<std::string> warnings;

 private:
  using Entries = std::vector<const BuildEntry*>;

  static bool isBody(const BuildEntry* entry) { return entry->source->info().body.has_value(); }
  static bool isFinished(const BuildEntry* entry) { return entry->finished(); }

  void say(const std::string& key, const std::string& cause) { warnings.push_back(key + " has no effect: " + cause); }

  void checkThickness(const Entries& entries) {
    if (!given_.contains("layer_thickness") || std::ranges::any_of(entries, isBody)) return;
    for (const BuildEntry* entry : entries) {
      if (std::abs(usualThickness(entry->heights) - job_.layerThickness) <= kSameHeight) return;
    }
    say(fmt::format("layer_thickness ({:g})", job_.layerThickness),
        fmt::format("it is for meshes, and the slices of {} bring their own heights, {:g} mm apart",
                    entries[0]->settings->file, usualThickness(entries[0]->heights)));
  }

  void checkPart(const std::string& name, const PartSettings& part, const Entries& entries) {
    const PartSettings usual;
    const auto sayOf = [&](std::initializer_list<std::pair<const char*, bool>> keys, const char* what) {
      for (const auto& [key, changed] : keys) {
        if (changed) say(name + "." + key, part.file + what);
      }
    };
    if (std::ranges::none_of(entries, isBody))
      sayOf({{"max_gap", part.maxGap != usual.maxGap},
             {"inner_shells", part.innerShells != usual.innerShells},
             {"layer_thickness", part.layerThickness.has_value()}},
            " is not a mesh");
    if (std::ranges::all_of(entries, isBody)) {
      sayOf({{"short_coordinates", part.shortCoordinates != usual.shortCoordinates},
             {"trust_flags", !part.trustFlags},
             {"rehatch", part.rehatch},
             {"input_hatches", part.inputHatches != usual.inputHatches}},
            " is a mesh, not slices");
    }
    const auto isAlwaysInMm = [](const BuildEntry* entry) {
      return entry->finished() && !entry->source->info().format.starts_with("Common Layer Interface");
    };
    if (std::ranges::all_of(entries, isAlwaysInMm))
      sayOf({{"unit", part.unit.value_or(1) != 1}}, " is of a format that is always in millimetres; scale resizes it");
    if (std::ranges::all_of(entries, isFinished)) {
      sayOf({{"grow", part.grow != 0},
             {"spline", part.spline.has_value()},
             {"rehatch", part.rehatch},
             {"input_hatches", part.inputHatches != usual.inputHatches},
             {"future_holes", !part.futureHoles.empty()}},
            " holds finished paths, which are scanned as they are");
    }
  }

  /// Of finished paths, which have a use only for what their files leave out.
  void checkVaried(const std::string& name, const PartSettings& part, const Entries& entries) {
    const std::vector<Strategy>& strategies = part.array.vary.strategies;
    const auto isLike = [&](const CopyGroup& group, const CopyGroup& first) {
      return group.sourceStyles == first.sourceStyles && !group.strategy->cleanup;
    };
    const auto areAlike = [&](const BuildEntry* entry) {
      return std::ranges::all_of(entry->groups,
                                 [&](const CopyGroup& group) { return isLike(group, entry->groups[0]); });
    };
    if (strategies.size() > 1 && std::ranges::all_of(entries, areAlike))
      say(name, part.file + " holds finished paths, which keep their own beams and are not hatched again");
  }

  /// `base` is what the strategy inherits; that is checked under its own name.
  void checkStrategy(const std::string& name, const Strategy& strategy, const Strategy& base, const Entries& entries) {
    if (!std::ranges::all_of(entries, isFinished)) return checkOverrides(name, strategy, entries);
    const std::string& file = entries[0]->settings->file;
    const auto checkBeam = [&](const char* key, double value, std::optional<double> SourceStyle::*own) {
      bool used = false;
      for (const BuildEntry* entry : entries) {
        for (const SourceStyle& style : entry->source->info().styles)
          used = used || (style.*own).value_or(value) == value;
      }
      if (given_.contains(name + ".beam." + key) && !used)
        say(name + ".beam." + key, fmt::format("{} holds finished paths, which keep their own {}", file, key));
    };
    checkBeam("power", strategy.beam.power, &SourceStyle::power);
    checkBeam("scan_speed", strategy.beam.scanSpeed, &SourceStyle::speed);
    checkBeam("diameter", strategy.beam.diameter, &SourceStyle::diameter);
    std::vector<std::string> keys = changedHatchingKeys(strategy, base);
    std::erase_if(keys, [&](const std::string& key) { return !given_.contains(name + "." + key); });
    if (!keys.empty())
      say(fmt::format("{}.{}", name, fmt::join(keys, ", ")),
          file + " holds finished paths, which are not hatched again");
  }

  void checkOverrides(const std::string& name, const Strategy& strategy, const Entries& entries) {
    int first = build_.layerCount();
    int last = 0;
    for (const BuildEntry* entry : entries) {
      if (entry->heights.empty()) continue;
      first = std::min(first, entry->heights.front().layer);
      last = std::max(last, entry->heights.back().layer);
    }
    for (std::size_t index = 0; index < strategy.overrides.size() && given_.contains(name + ".overrides"); ++index) {
      const auto [from, to] = strategy.overrides[index].layers;
      const auto stepsOver = [&, from = from, to = to](const BuildEntry* entry) {
        const auto next = std::ranges::lower_bound(entry->heights, from, {}, &Height::layer);
        return entry->layerStep > 1 && next != entry->heights.end() && next->layer > to;
      };
      if (std::ranges::all_of(entries, stepsOver)) {
        say(fmt::format("{}.overrides.{}", name, index),
            fmt::format("it is for layers {} to {} of the build, and the layer_thickness of {} leaves those out", from,
                        to, entries[0]->settings->file));
        continue;
      }
      if (from <= last && to >= first) continue;
      say(fmt::format("{}.overrides.{}", name, index),
          fmt::format("it is for layers {} to {}, which do not exist: {} has layers {} to {}", from, to,
                      &strategy == &job_.strategy ? "the build" : entries[0]->settings->file, first, last));
    }
  }

  const std::set<std::string>& given_;
  const Build& build_;
  const Job& job_;
};

}  // namespace

std::vector<std::string> idleSettings(const LoadedJob& loaded, const Build& build) {
  return IdleSettings(loaded, build).warnings;
}

}  // namespace burin
