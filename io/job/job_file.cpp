#include "io/job/job_file.hpp"

#include <fmt/format.h>

#include <map>
#include <nlohmann/json.hpp>

#include "host/limits.hpp"
#include "io/files/code_pages.hpp"
#include "io/files/embedded.hpp"
#include "io/files/text.hpp"
#include "io/job/job_paths.hpp"
#include "io/job/job_text.hpp"
#include "io/job/step_job.hpp"
#include "io/job/variation.hpp"

namespace burin {
namespace {

constexpr std::string_view kProfileFolder = "datasets/profiles/";

std::string startOf(const InputFile& file) { return lowered(trimmed(toUtf8(file.head(256)))); }

/// Parts add up; everything else is overridden key by key. A null stays, to take back what a part would inherit.
void mergeJobs(Json& job, Json other) {
  if (job.contains("parts") && job["parts"].is_array() && other.contains("parts") && other["parts"].is_array()) {
    other["parts"].insert(other["parts"].begin(), job["parts"].begin(), job["parts"].end());
  }
  job.update(other, true);
}

/// Whether a strategy names every key, as `burin info` and a plan do, or did before there were the newest.
bool isSpelledOut(const Json& job) {
  static const Json kWhole = [] {
    Json strategy = jobToJson(Job())["strategy"];
    for (const char* key : {"every", "thin_core"}) strategy.erase(key);
    strategy["hatch"].erase("anchor");
    return strategy;
  }();
  const auto namesAll = [&](const char* pointer) {
    const Json::json_pointer path(pointer);
    const Json::json_pointer own = Json::json_pointer("/strategy") / path;
    return job.contains(own) && job[own].is_object() && job[own].size() >= kWhole[path].size();
  };
  return namesAll("") && namesAll("/hatch") && namesAll("/contour");
}

class JobLoader {
 public:
  std::vector<fs::path> files;
  std::vector<std::string> warnings;
  std::map<std::string, std::string> pathFaults;  ///< by the path that leads nowhere
  std::map<std::string, KeySource> sources;

  void noteSource(const Json& value, const std::string& key, KeySource source) {
    sources[key] = source;
    if (!value.is_structured()) return;
    for (const auto& item : value.items()) {
      if (value.is_object() || item.value().is_object()) noteSource(item.value(), key + "." + item.key(), source);
    }
  }

  void resolveParts(Json& job, const fs::path& folder, const std::string& origin, bool guessedCodePage) {
    if (!job.contains("parts") || !job["parts"].is_array()) return;
    for (std::size_t index = 0; index < job["parts"].size(); ++index) {
      Json& part = job["parts"][index];
      const auto textAt = [&](const char* key) {
        return part.contains(key) && part[key].is_string() ? part[key].get<std::string>() : "";
      };
      const auto placeOf = [&](const char* key) { return fmt::format("{}parts.{}.{}", origin, index, key); };
      for (const char* key : {"file", "future_holes"}) {
        const std::string name = textAt(key);
        if (name.empty()) continue;
        const std::string path = resolveJobPath(folder, name).string();
        part[key] = path;
        if (std::error_code ignored; fs::exists(path, ignored)) continue;
        if (const std::string cause = whyPathFails(name, guessedCodePage); !cause.empty())
          pathFaults.try_emplace(path, fmt::format("{}: {}", placeOf(key), cause));
      }
      std::string name = textAt("name");
      const bool isRaw = !isUtf8(name);
      if (isRaw) part["name"] = name = fromWindows1252(name);
      if ((isRaw || guessedCodePage) && !isSafeGuess(name))
        warnings.push_back(fmt::format("{}: {}; write it in UTF-8", placeOf("name"), doubtAboutName(name)));
    }
  }

  Json loadFile(const fs::path& path, int depth) {
    files.push_back(path);
    const InputFile file(path);
    if (depth > limits::kNesting || files.size() > 1000)
      throw InputError("{}: includes are nested beyond the limit; do they form a circle?", file.name());
    const bool isStep = startOf(file).starts_with("iso-10303-21");
    Json job = isStep ? jobFromStep(file) : parseJobText(file);
    resolveParts(job, path.parent_path(), file.name() + ": ", !isStep && !isUtf8(file.whole()));
    job.erase("$schema");
    Json base = Json::object();
    include(base, job.value("include", Json()), path.parent_path(), file.name(), depth);
    job.erase("include");
    const KeySource own = depth == 0 ? KeySource::kJob : KeySource::kIncluded;
    noteSources(job, isStep || isSpelledOut(job) ? KeySource::kProgram : own);
    mergeJobs(base, std::move(job));
    return base;
  }

  void include(Json& job, const Json& names, const fs::path& folder, const std::string& origin, int depth) {
    for (const Json& name : names.is_array() || names.is_null() ? names : Json::array({names})) {
      if (!name.is_string())
        throw InputError("{}: include: must be a profile's name, a file, or a list of those", origin);
      mergeJobs(job, loadIncluded(name.get<std::string>(), folder, origin, depth));
    }
  }

 private:
  /// In the order of merging, by which parts are numbered.
  void noteSources(const Json& job, KeySource source) {
    for (const auto& item : job.items()) {
      if (item.key() != "parts" || !item.value().is_array()) {
        noteSource(item.value(), item.key(), source);
        continue;
      }
      for (const Json& part : item.value()) noteSource(part, fmt::format("parts.{}", partCount_++), source);
    }
  }

  Json loadIncluded(const std::string& name, const fs::path& folder, const std::string& origin, int depth) {
    for (const EmbeddedFile& file : embeddedFiles()) {
      if (!sameWord(file.path, fmt::format("{}{}.json", kProfileFolder, trimmed(name)))) continue;
      Json profile = parseJobText({name, std::string(file.contents)});
      noteSources(profile, KeySource::kProgram);
      return profile;
    }
    const fs::path path = resolveJobPath(folder, name);
    if (std::error_code ignored; fs::is_regular_file(path, ignored)) return loadFile(path, depth + 1);
    if (const std::string cause = whyPathFails(name, false); !cause.empty())
      throw InputError("{}: include: {}", origin, cause);
    throw InputError("{}: include: \"{}\" is neither a file nor a profile; the profiles are {}", origin,
                     printable(name), fmt::join(profileNames(), ", "));
  }

  std::size_t partCount_ = 0;
};

std::string keyOf(const std::string& setting) { return dottedPath(setting.substr(0, setting.find('='))); }

/// The keys of `array.vary` have dots in them. Returns the one that a path starts with, if an object has it.
std::optional<std::string> dottedKeyIn(const Json& object, const std::string& path) {
  if (!object.is_object()) return std::nullopt;
  for (const auto& item : object.items()) {
    const std::string key = dottedPath(item.key());
    if (key.find('.') != std::string::npos && (path + ".").starts_with(key + ".")) return item.key();
  }
  return std::nullopt;
}

Json valueOfSetting(const std::string& setting) {
  return parseSettingValue(std::string(trimmed(setting.substr(setting.find('=') + 1))));
}

void addKeys(const Json& json, const std::string& prefix, std::set<std::string>& keys) {
  if (!json.is_structured()) return;
  for (const auto& item : json.items()) {
    if (item.value().is_null() || (json.is_array() && !item.value().is_object())) continue;
    keys.insert(prefix + item.key());
    addKeys(item.value(), prefix + item.key() + ".", keys);
  }
}

/// However they were written, varied keys are known by their plain paths.
void noteVariedKeys(const Json& job, LoadedJob& loaded) {
  for (std::size_t part = 0; part < loaded.job.parts.size(); ++part) {
    if (loaded.job.parts[part].array.vary.strategies.empty()) continue;
    const std::string array = fmt::format("parts.{}.array", part);
    const KeySource source = loaded.sourceOf(array + ".vary");
    for (const std::string& path : VariedKeys(job["parts"][part]["array"]["vary"], array).paths()) {
      loaded.given.insert(path);
      loaded.sources.try_emplace(path, source);
    }
  }
}

}  // namespace

void applySetting(Json& job, const std::string& setting) {
  const std::size_t equals = setting.find('=');
  const std::string key = keyOf(setting);
  if (equals == std::string::npos || key.empty())
    throw InputError("--set {}: write KEY=VALUE, as in strategy.hatch.space=0.08", setting);
  if (std::ranges::count(key, '.') + std::ranges::count(setting, '[') + std::ranges::count(setting, '{') > 1000)
    throw InputError("--set {}: it is nested beyond the limit", key);
  Json* place = &job;
  for (std::size_t start = 0, end = 0; start <= key.size(); start = end + 1) {
    end = std::min(key.find('.', start), key.size());
    std::string step = key.substr(start, end - start);
    if (const std::optional<std::string> dotted = dottedKeyIn(*place, key.substr(start))) {
      step = *dotted;
      end = start + dottedPath(step).size();
    }
    const bool isIndex = !step.empty() && step.size() < 9 && step.find_first_not_of("0123456789") == std::string::npos;
    if (isIndex && (place->is_array() || place->is_null())) {
      if (std::stoul(step) > place->size())
        throw InputError("--set {}: {} has {} entries, numbered from 0", key, key.substr(0, start - 1), place->size());
      place = &(*place)[std::stoul(step)];
    } else if (place->is_object() || place->is_null()) {
      place = &(*place)[step];
    } else {
      throw InputError("--set {}: {} has no key \"{}\"", key, key.substr(0, start - 1), step);
    }
  }
  Json value = valueOfSetting(setting);
  if (place->is_object() && value.is_object()) {
    place->update(value, true);
  } else {
    *place = std::move(value);
  }
}

bool isJobFile(const fs::path& path) {
  if (endsWithWord(path.string(), ".json")) return true;
  if (std::error_code ignored; !fs::is_regular_file(path, ignored)) return false;
  const InputFile file(path);
  const std::string start = startOf(file);
  return start.starts_with("iso-10303-21") || (start.starts_with('{') && start.find('\0') == std::string::npos);
}

LoadedJob loadJob(const JobRequest& request) {
  JobLoader loader;
  Json job = Json::object();
  for (const std::string& setting : request.settings) {
    if (keyOf(setting) != "include") continue;
    Json holder;
    applySetting(holder, setting);
    loader.include(job, holder["include"], {}, "--set", 0);
  }
  std::vector<std::string> jobFiles;
  Json parts = Json::array();
  for (const fs::path& input : request.inputs) {
    if (!isJobFile(input)) {
      parts.push_back({{"file", input.string()}});
      continue;
    }
    mergeJobs(job, loader.loadFile(input, 0));
    jobFiles.push_back(input.string());
  }
  if (!parts.empty()) mergeJobs(job, {{"parts", parts}});
  for (const std::string& setting : request.settings) {
    const std::string key = keyOf(setting);
    if (key == "include") continue;
    applySetting(job, setting);
    loader.noteSource(valueOfSetting(setting), key, KeySource::kCommandLine);
    for (std::size_t dot = key.find('.'); dot != std::string::npos; dot = key.find('.', dot + 1))
      loader.sources[key.substr(0, dot)] = KeySource::kCommandLine;
  }
  loader.resolveParts(job, {}, "", false);
  try {
    LoadedJob loaded{jobFromJson(job),         std::move(loader.files), {}, std::move(loader.warnings), {},
                     std::move(loader.sources)};
    addKeys(job, "", loaded.given);
    noteVariedKeys(job, loaded);
    for (const PartSettings& part : loaded.job.parts) {
      loaded.files.emplace_back(part.file);
      if (!part.futureHoles.empty()) loaded.files.emplace_back(part.futureHoles);
    }
    for (const fs::path& file : loaded.files) {
      if (auto fault = loader.pathFaults.extract(file.string())) loaded.pathFaults.push_back(std::move(fault.mapped()));
    }
    return loaded;
  } catch (const KeyError& error) {
    const auto blames = [&](const std::string& setting) {
      return error.key().starts_with(keyOf(setting)) || keyOf(setting).starts_with(error.key());
    };
    if (jobFiles.empty() || std::ranges::any_of(request.settings, blames)) throw InputError("--set {}", error.what());
    throw InputError("{}: {}", fmt::join(jobFiles, ", "), error.what());
  }
}

std::vector<std::string> profileNames() {
  std::vector<std::string> names;
  for (const EmbeddedFile& file : embeddedFiles()) {
    if (file.path.starts_with(kProfileFolder)) names.push_back(fs::path(file.path).stem().string());
  }
  return names;
}

}  // namespace burin
