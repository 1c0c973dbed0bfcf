#include "cli/hatch_summary.hpp"

#include <numeric>

#include "cli/phrases.hpp"
#include "io/files/text.hpp"
#include "io/report/table.hpp"

namespace burin::cli {
namespace {

/// A few parts for each kind of repair.
std::vector<std::string> linesOf(const std::vector<Repair>& repairs) {
  constexpr std::ptrdiff_t kMostParts = 5;
  std::vector<std::string> lines;
  for (auto first = repairs.begin(), end = first; first != repairs.end(); first = end) {
    for (; end != repairs.end() && end->finding.first.kind == first->finding.first.kind; ++end) {
      if (end - first < kMostParts) lines.push_back("- " + printable(end->text));
    }
    if (end - first > kMostParts)
      lines.push_back(fmt::format("- and {} more like that; --json lists all", end - first - kMostParts));
  }
  return lines;
}

std::string sharesAsText(const LaserShares& shares) {
  const double total = std::accumulate(shares.busyTimes.begin(), shares.busyTimes.end(), 0.0);
  if (shares.busyTimes.size() < 2 || total <= 0) return "";
  std::string text = "  the lasers' shares of the work:";
  for (std::size_t laser = 0; laser < shares.busyTimes.size(); ++laser)
    text += fmt::format("{} {}: {:.1f}%", laser == 0 ? "" : ",", laser + 1, 100 * shares.busyTimes[laser] / total);
  return fmt::format("{}\n  {} of seams between lasers\n", text, metres(shares.seamLength));
}

}  // namespace

std::string summaryOf(const HatchResult& result, const fs::path& plan, double seconds) {
  const Tally& tally = result.totals.tally;
  const bool estimated = result.layersSampled > 0;
  std::string text =
      fmt::format("{}: {}, {}, {}{}, {}\n", estimated ? "dry run" : printable(plan.string()),
                  counted(result.totals.layers, "layer"), counted(static_cast<double>(result.parts), "part"),
                  estimated ? "about " : "", counted(tally[Count::kVectors], "vector"), formatBytes(result.bytes));
  text += fmt::format("  build time {} with {}; {} marked, {} jumped\n", formatDuration(result.buildTime),
                      counted(static_cast<double>(result.lasers), "laser"), metres(tally[Count::kMarkLength]),
                      metres(tally[Count::kJumpLength]));
  if (!result.countsRecoating) text += fmt::format("  the build time has {}\n", kNoRecoating);
  text += sharesAsText(result.shares);
  if (!result.idleLasers.empty()) text += indented({result.idleLasers});
  if (estimated) {
    text +=
        fmt::format("  the job and its inputs are valid; the figures are estimated from {}, and nothing was written\n",
                    counted(result.layersSampled, "layer"));
  } else if (result.alreadyWhole) {
    text += "  this plan was already whole, so nothing was done\n";
  } else {
    text += fmt::format("  computed in {} on {}{}\n", formatDuration(seconds), result.backend,
                        result.layersKept > 0
                            ? fmt::format(", keeping {} from an earlier run", counted(result.layersKept, "layer"))
                            : "");
  }
  return text + indented(sentencesOf(tally)) + indented(linesOf(result.repairs));
}

}  // namespace burin::cli
