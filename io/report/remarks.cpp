#include "io/report/remarks.hpp"

#include "io/files/text.hpp"

namespace burin {
namespace {

/// A plan keeps a finding only as its sentence, which ends "first at (X, Y) in layer N (z = Z mm)".
PlanRemark locatedWarning(const std::string& warning) {
  std::string_view rest = warning;
  rest.remove_prefix(std::min(rest.rfind("first at ("), rest.size()));
  const auto numberAfter = [&](std::string_view words) -> std::optional<double> {
    if (!rest.starts_with(words)) return std::nullopt;
    rest.remove_prefix(words.size());
    return takeNumber(rest);
  };
  const std::optional<double> x = numberAfter("first at (");
  const std::optional<double> y = numberAfter(", ");
  const std::optional<double> layer = numberAfter(") in layer ");
  if (!x || !y || !layer || *layer < 1 || *layer > LayerRange().last) return {warning, {}, {}};
  return {warning, {static_cast<int>(*layer)}, Pair{*x, *y}};
}

}  // namespace

std::vector<PlanRemark> remarksOf(std::span<const LayerSummary> layers, const std::vector<std::string>& warnings) {
  constexpr std::size_t kMostListed = 8;
  std::vector<PlanRemark> remarks;
  for (const std::string& warning : warnings) remarks.push_back(locatedWarning(warning));
  for (std::size_t i = 0; i < kCountNames.size(); ++i) {
    double total = 0;
    std::vector<int> numbers;
    for (const LayerSummary& layer : layers) {
      total += layer.tally.values[i];
      if (layer.tally.values[i] > 0 && numbers.size() < kMostListed)
        numbers.push_back(static_cast<int>(layer.header.number));
    }
    if (kCountNames[i].sentence != nullptr && total > 0) remarks.push_back({sentenceOf(i, total), numbers, {}});
  }
  return remarks;
}

std::vector<int> firstLayersOf(const std::vector<PlanRemark>& remarks) {
  std::vector<int> layers;
  for (const PlanRemark& remark : remarks) {
    if (!remark.layers.empty()) layers.push_back(remark.layers[0]);
  }
  return layers;
}

}  // namespace burin
