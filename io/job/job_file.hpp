#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "host/settings.hpp"
#include "io/files/input_file.hpp"
#include "io/job/job_json.hpp"

namespace burin {

/// What the command line says of a job.
struct JobRequest {
  std::vector<fs::path> inputs;       ///< job files, and slice files or folders
  std::vector<std::string> settings;  ///< KEY=VALUE
};

/// Who set a key. Each overrides those before it.
enum class KeySource : std::uint8_t {
  kProgram,  ///< a default, a shipped profile, or a job that a program spelled out
  kIncluded,
  kJob,
  kCommandLine,
};

struct LoadedJob {
  Job job;                      ///< its paths are absolute
  std::vector<fs::path> files;  ///< everything that it was read from or names
  std::set<std::string> given;  ///< the keys that were set, and the objects round them, as --set spells them
  std::vector<std::string> warnings;
  std::vector<std::string> pathFaults;       ///< why files of parts will not open; a job can be described without them
  std::map<std::string, KeySource> sources;  ///< of those given, and of those that a null took back

  [[nodiscard]] KeySource sourceOf(const std::string& key) const {
    const auto found = sources.find(key);
    return found == sources.end() ? KeySource::kProgram : found->second;
  }
};

/// Merges profiles, job files, further parts and settings, in that order.
LoadedJob loadJob(const JobRequest& request);

/// Whether an input is a job, as JSON or as AP238, rather than geometry.
bool isJobFile(const fs::path& path);

/// Allows comments, trailing commas and any encoding, and lowers the case of keys. Refuses repeated keys and deep
/// nesting.
Json parseJobText(const InputFile& file);

/// Applies KEY=VALUE. Parts of the key are joined by dots, and may be places in a list, from 0.
void applySetting(Json& job, const std::string& setting);

std::vector<std::string> profileNames();

}  // namespace burin
