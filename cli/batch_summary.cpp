#include "cli/batch_summary.hpp"

#include "cli/phrases.hpp"
#include "io/files/text.hpp"
#include "io/report/table.hpp"

namespace burin::cli {

std::string summaryOf(const std::vector<BatchEntry>& entries) {
  Table table{{"job", "status", "layers", "vectors", "build time", "size", "took"}};
  const std::size_t plainColumns = table[0].size();
  std::vector<std::string> remarks;
  std::vector<std::string> unrecoated;
  std::size_t planned = 0;
  for (const BatchEntry& entry : entries) {
    std::vector<std::string> row{printable(entry.job.string()), nameOf(entry.status)};
    if (const std::optional<HatchResult>& result = entry.result) {
      row.insert(row.end(),
                 {std::to_string(result->totals.layers), fmt::format("{:.0f}", result->totals.tally[Count::kVectors]),
                  formatDuration(result->buildTime), formatBytes(result->bytes), formatDuration(entry.seconds)});
      if (entry.recoatingTime == 0) unrecoated.push_back(row[0]);
      ++planned;
    } else {
      remarks.push_back(printable(entry.error));
    }
    row.resize(plainColumns);
    for (const BatchEntry::Step& step : entry.steps) {
      if (row.size() == table[0].size()) table[0].push_back(step.name);
      row.emplace_back(nameOf(step.status));
      if (!step.error.empty()) remarks.push_back(fmt::format("{}, {}: {}", row[0], step.name, printable(step.error)));
    }
    table.push_back(std::move(row));
  }
  if (!unrecoated.empty()) {
    remarks.push_back(fmt::format(
        "the build time{} has {}",
        unrecoated.size() < planned ? fmt::format(" of {}", fmt::join(unrecoated, ", of ")) : "", kNoRecoating));
  }
  return asText(table, 2) + indented(remarks);
}

}  // namespace burin::cli
