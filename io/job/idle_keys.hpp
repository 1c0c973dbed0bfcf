#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "host/parts/build.hpp"
#include "io/job/job_file.hpp"

namespace burin {

/// Which keys of the strategy and the machine act, over one job or the variants of a comparison.
class KeyUse {
 public:
  void add(const LoadedJob& loaded, const Build& build);

  /// One for each key that the user set to other than its default, and that other settings leave idle everywhere.
  [[nodiscard]] std::vector<std::string> warnings() const;

 private:
  std::set<std::string> acting_;
  std::map<std::string, std::string> idle_;  ///< with the cause
};

}  // namespace burin
