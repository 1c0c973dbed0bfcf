#pragma once

#include <mutex>
#include <set>

#include "host/parts/finding_log.hpp"
#include "io/plan/encoding.hpp"
#include "run/context.hpp"

namespace burin {

/// Follows the layers that a consumer has taken: it sums them, reports progress, and warns of grave findings as soon as
/// they come, once for each kind and part, and of a few parts at most. From any thread.
class LayerLog {
 public:
  LayerLog(const PlanHeader& header, std::size_t layers, Context& context)
      : header_(header), expected_(layers), context_(context) {}

  /// After a warning, it ends with the context's checkpoint.
  void add(const LayerHeader& layer, const Tally& tally, const Findings& findings);
  void add(const LayerPlan& layer) { add(layer.header, layer.tally, layer.findings); }
  void add(const LayerRecord& record);
  /// A layer that an earlier run finished is no progress of this one.
  void addKept(const LayerRecord& kept);
  void warnOf(const LoggedFinding& finding);

  [[nodiscard]] PlanTotals totals() const;
  /// Of the layers that came as records.
  [[nodiscard]] LaserShares shares() const;
  [[nodiscard]] int layersKept() const { return static_cast<int>(kept_); }
  [[nodiscard]] std::vector<LoggedFinding> findings() const;
  /// For a plan or an export to store. They do not depend on the order in which the layers came.
  [[nodiscard]] std::vector<std::string> graveFindings() const;

 private:
  /// Both return whether they warned.
  bool record(const LayerHeader& layer, const Tally& tally, const Findings& findings);
  bool warnIfNew(const LoggedFinding& finding);

  const PlanHeader& header_;
  std::size_t expected_, kept_ = 0;
  Context& context_;
  mutable std::mutex mutex_;
  PlanTotals totals_;
  LaserShares shares_;
  FindingLog findings_;
  std::map<Oddity, std::set<std::pair<std::uint32_t, std::uint32_t>>> told_;
};

}  // namespace burin
