// Warnings of what a file holds and a plan cannot, and of what a plan needs and the file lacks.
#pragma once

#include <functional>
#include <map>
#include <set>

#include "io/slices/readers.hpp"

namespace burin {

/// Throws InputError with a file and a place before the cause.
using Refuse = std::function<void(const std::string&)>;

/// Adds one warning of each kind to a list, for the first place where it is met.
class SourceWarnings {
 public:
  explicit SourceWarnings(std::vector<std::string>& list) : list_(list) {}

  /// The warning names its place as `refuse` would. That is called only for a new kind, as finding a line is slow.
  void add(const std::string& kind, const Refuse& refuse, const std::string& cause);
  /// For a cause that is its own kind.
  void add(const Refuse& refuse, const std::string& cause) { add(cause, refuse, cause); }
  /// For the kinds of a group that a file can make up, such as unknown names. After 20, one warning stands for all.
  void addNamed(const std::string& group, const std::string& name, const Refuse& refuse, const std::string& cause);

  /// Warns if the file states a value that is not the machine's. Files write 0 for what they leave to the machine.
  void compare(const MachineValue& machine, double stated, const Refuse& refuse);
  void compareSkywriting(const JobScanning& job, bool stated, const Refuse& refuse);

 private:
  std::vector<std::string>& list_;
  std::set<std::string> kinds_;
  std::map<std::string, int> namedCounts_;
};

/// Gives the first source warnings about the archive or folder that all came from.
void addWarnings(Sources& sources, const std::vector<std::string>& warnings);

/// "a", "a and b", or the first few and how many more.
std::string listOfNames(const std::vector<std::string>& names);

}  // namespace burin
