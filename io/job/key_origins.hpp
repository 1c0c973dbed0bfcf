// Which settings a build uses, and where in the job each was written.
#pragma once

#include <string>
#include <vector>

#include "host/parts/build.hpp"
#include "io/job/job_file.hpp"

namespace burin {

/// The objects of a job that a resolved one takes its keys from, the nearest first.
class KeyScopes {
 public:
  /// Each path ends in a dot.
  KeyScopes(const LoadedJob& loaded, std::vector<std::string> paths) : loaded_(&loaded), paths_(std::move(paths)) {}

  /// Of an object that inherits from this one: `support`, or a place in a list such as `downskin.0`.
  [[nodiscard]] KeyScopes within(const std::string& key) const;

  /// Every place where the job sets a key, starting with the one that counts.
  [[nodiscard]] std::vector<std::string> placesOf(const std::string& key) const;
  /// Where the job sets a key; if it does not, where it could.
  [[nodiscard]] std::string nameOf(const std::string& key) const;
  /// The last that had a say in a key.
  [[nodiscard]] KeySource sourceOf(const std::string& key) const;

 private:
  [[nodiscard]] std::vector<std::string> candidatesOf(const std::string& key) const;

  const LoadedJob* loaded_;
  std::vector<std::string> paths_;
};

struct UsedRegion {
  Region region;
  const Exposure* exposure;
  KeyScopes keys;
};

/// A strategy or an override that some layer of some part is scanned by.
struct UsedStrategy {
  const LayerStrategy* strategy;
  KeyScopes keys;
  const BuildEntry* entry;  ///< one of the parts that use it alike
  std::vector<UsedRegion> regions;
};

std::vector<UsedStrategy> usedStrategies(const LoadedJob& loaded, const Build& build);

}  // namespace burin
