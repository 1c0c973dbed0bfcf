#include "run/layer_log.hpp"

namespace burin {
namespace {

constexpr std::size_t kMostWarningsOfAKind = 10;
constexpr std::size_t kMostStoredFindings = 50;

}  // namespace

bool LayerLog::warnIfNew(const LoggedFinding& finding) {
  if (!isGrave(finding.first.kind)) return false;
  auto& parts = told_[finding.first.kind];
  if (parts.size() == kMostWarningsOfAKind || !parts.emplace(finding.first.part, finding.first.other).second)
    return false;
  context_.warn(describe(finding, header_, false));
  return true;
}

bool LayerLog::record(const LayerHeader& layer, const Tally& tally, const Findings& findings) {
  totals_.add(layer, tally);
  findings_.add(layer, findings);
  bool warned = false;
  for (const Finding& finding : findings) warned = warnIfNew({finding, layer.number, layer.z, finding.count}) || warned;
  return warned;
}

void LayerLog::add(const LayerHeader& layer, const Tally& tally, const Findings& findings) {
  const std::lock_guard lock(mutex_);
  if (record(layer, tally, findings)) context_.checkpoint();
  context_.progress(static_cast<std::size_t>(totals_.layers) - kept_, expected_ - kept_);
}

void LayerLog::add(const LayerRecord& record) {
  add(record.summary.header, record.summary.tally, record.findings);
  const std::lock_guard lock(mutex_);
  shares_.add(record.shares);
}

void LayerLog::addKept(const LayerRecord& kept) {
  const std::lock_guard lock(mutex_);
  record(kept.summary.header, kept.summary.tally, kept.findings);
  shares_.add(kept.shares);
  ++kept_;
}

void LayerLog::warnOf(const LoggedFinding& finding) {
  const std::lock_guard lock(mutex_);
  warnIfNew(finding);
}

PlanTotals LayerLog::totals() const {
  const std::lock_guard lock(mutex_);
  return totals_;
}

LaserShares LayerLog::shares() const {
  const std::lock_guard lock(mutex_);
  return shares_;
}

std::vector<LoggedFinding> LayerLog::findings() const {
  const std::lock_guard lock(mutex_);
  return findings_.all();
}

std::vector<std::string> LayerLog::graveFindings() const {
  std::vector<std::string> texts;
  for (const LoggedFinding& finding : findings()) {
    if (isGrave(finding.first.kind) && texts.size() < kMostStoredFindings)
      texts.push_back(describe(finding, header_, false));
  }
  return texts;
}

}  // namespace burin
