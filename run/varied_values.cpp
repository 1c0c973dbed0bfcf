#include "run/varied_values.hpp"

#include <nlohmann/json.hpp>

namespace burin {
namespace {

/// A resolved job names every key that differs, so `beam.power` brings `upskin.0.beam.power` with it.
bool onlyInherits(const std::string& key, const Json& lists) {
  const auto stepsOf = [](const std::string& path) {
    std::vector<std::string> steps{""};
    for (const char letter : path) letter == '.' ? void(steps.emplace_back()) : steps.back().push_back(letter);
    return steps;
  };
  const std::vector<std::string> own = stepsOf(key);
  for (const auto& other : lists.items()) {
    if (other.key() == key || other.value() != lists[key]) continue;
    // Its source is the same path with some steps left out.
    const std::vector<std::string> source = stepsOf(other.key());
    std::size_t matched = 0;
    for (const std::string& step : own) matched += matched < source.size() && source[matched] == step ? 1 : 0;
    if (matched == source.size()) return true;
  }
  return false;
}

}  // namespace

std::map<const Strategy*, Json> variedValuesOf(const Job& job) {
  std::map<const Strategy*, Json> varied;
  const auto varies = [](const PartSettings& part) { return !part.array.vary.strategies.empty(); };
  if (std::ranges::none_of(job.parts, varies)) return varied;
  const Json resolved = jobToJson(job);
  for (std::size_t index = 0; index < job.parts.size(); ++index) {
    const Variation& variation = job.parts[index].array.vary;
    for (const auto& along : resolved["parts"][index]["array"]["vary"].items()) {
      for (const auto& list : along.value().items()) {
        if (onlyInherits(list.key(), along.value())) continue;
        for (std::size_t copy = 0; copy < variation.strategies.size(); ++copy) {
          const std::size_t place = along.key() == "x"   ? copy % variation.columns
                                    : along.key() == "y" ? copy / variation.columns
                                                         : copy;
          varied[&variation.strategies[copy]][list.key()] = list.value().at(place);
        }
      }
    }
  }
  return varied;
}

}  // namespace burin
