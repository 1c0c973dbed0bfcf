#pragma once

#include <mutex>
#include <set>

#include "host/parts/finding_log.hpp"
#include "run/listener.hpp"

namespace burin {

/// Warns of grave findings as soon as their layer is planned: once for each kind and part, and of a few parts at most.
class FindingWarner {
 public:
  static constexpr std::size_t kMostOfAKind = 10;

  FindingWarner(const PlanHeader& header, Listener& listener) : header_(header), listener_(listener) {}

  /// From any thread. Ends with the listener's checkpoint.
  void add(const LayerHeader& layer, const Findings& findings) {
    for (const Finding& finding : findings) add({finding, layer.number, layer.z, finding.count});
    listener_.checkpoint();
  }

  void add(const LoggedFinding& finding) {
    if (!isGrave(finding.first.kind)) return;
    const std::lock_guard lock(mutex_);
    auto& parts = told_[finding.first.kind];
    if (parts.size() == kMostOfAKind || !parts.emplace(finding.first.part, finding.first.other).second) return;
    listener_.warn(describe(finding, header_, false));
  }

 private:
  const PlanHeader& header_;
  Listener& listener_;
  std::mutex mutex_;
  std::map<Oddity, std::set<std::pair<std::uint32_t, std::uint32_t>>> told_;
};

}  // namespace burin
