#include "cli/check_summary.hpp"

#include <fmt/format.h>

#include "cli/console.hpp"
#include "io/files/text.hpp"

namespace burin::cli {

std::string summaryOf(const CheckResult& result, const std::string& plan) {
  constexpr std::size_t kMostShown = 200;
  const std::size_t count = result.faults.size();
  std::string text;
  for (const auto& [layer, fault] : std::span(result.faults).first(std::min(count, kMostShown)))
    text += fmt::format("layer {}: {}\n", layer, printable(fault.text));
  if (count > kMostShown) text += fmt::format("and {} more, which --json lists\n", count - kMostShown);
  return fmt::format("{}{}: {} in {} layers ({})\n", text, printable(plan),
                     count == 0 ? "no faults" : fmt::format("{} FAULTS", count), result.layers.count(),
                     fmt::join(result.checked, ", "));
}

}  // namespace burin::cli
