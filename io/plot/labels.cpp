#include "io/plot/labels.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "host/parts/finding_log.hpp"
#include "io/files/text.hpp"

namespace burin {
namespace {

/// Blanks at the ends, or several in a row, do not show.
std::string asItReads(const std::string& name, std::size_t mostLetters) {
  std::u32string letters;
  for (const char32_t letter : codePointsOf(printable(name))) {
    const bool blank = letter == ' ' || letter == 0xA0;
    if (!blank || (!letters.empty() && letters.back() != ' ')) letters += blank ? U' ' : letter;
  }
  if (!letters.empty() && letters.back() == ' ') letters.pop_back();
  if (letters.size() > mostLetters)
    letters = letters.substr(0, mostLetters / 2) + U"..." + letters.substr(letters.size() - (mostLetters / 2 - 3));
  return utf8Of(letters);
}

/// The rows of each label that is there more than once.
std::vector<std::vector<std::size_t>> rowsAlike(const std::vector<std::string>& labels) {
  std::map<std::string_view, std::vector<std::size_t>> rows;
  for (std::size_t row = 0; row < labels.size(); ++row) rows[labels[row]].push_back(row);
  std::vector<std::vector<std::size_t>> groups;
  for (auto& [label, group] : rows) {
    if (group.size() > 1 || label.empty()) groups.push_back(std::move(group));
  }
  return groups;
}

constexpr std::array<std::string (*)(const Style&), 5> kStyleDetails{
    [](const Style& style) { return fmt::format("spot {:g} mm", style.beam.diameter); },
    [](const Style& style) -> std::string {
      return std::array{"exact stop", "skywriting", "continuous"}.at(static_cast<std::size_t>(style.beam.pathMode));
    },
    [](const Style& style) -> std::string {
      return style.beam.powerMode == PowerMode::kConstantPower ? "constant power" : "constant density";
    },
    [](const Style& style) { return fmt::format("id {}", style.beam.id); },
    [](const Style& style) { return fmt::format("mix {:g}", style.material.fractions[0]); },
};

}  // namespace

std::vector<std::string> distinctLabels(std::vector<std::string> names, const char* noun, std::size_t mostLetters) {
  for (std::string& name : names) name = asItReads(name, mostLetters);
  // Another name may happen to be what one of these becomes. Two that end in their numbers always differ.
  for (auto groups = rowsAlike(names); !groups.empty(); groups = rowsAlike(names)) {
    for (const std::vector<std::size_t>& group : groups) {
      for (const std::size_t row : group)
        names[row] += fmt::format("{}({} {})", names[row].empty() ? "" : " ", noun, row + 1);
    }
  }
  return names;
}

std::map<std::size_t, std::string> styleLabels(const PlanHeader& plan, std::span<const Block> blocks) {
  std::map<std::size_t, std::set<std::uint32_t>> users;
  for (const Block& block : blocks) users[block.style].insert(block.part);
  std::vector<std::size_t> rows;
  std::vector<std::string> labels;
  for (const auto& [row, parts] : users) {
    const Style& style = plan.styles[rows.emplace_back(row)];
    labels.push_back(fmt::format("{}, {:g} W, {:g} mm/s", style.name, style.beam.power, style.beam.scanSpeed));
  }
  const auto addWhereItTells = [&](const auto& detailOf) {
    for (const std::vector<std::size_t>& group : rowsAlike(labels)) {
      std::set<std::string> details;
      for (const std::size_t index : group) details.insert(detailOf(rows[index]));
      if (details.size() == 1) continue;
      for (const std::size_t index : group) labels[index] += ", " + detailOf(rows[index]);
    }
  };
  for (const auto detailOf : kStyleDetails)
    addWhereItTells([&](std::size_t row) { return detailOf(plan.styles[row]); });
  addWhereItTells([&](std::size_t row) {
    const std::set<std::uint32_t>& parts = users[row];
    return fmt::format("in {}{}", asItReads(plan.parts[*parts.begin()].name, 24),
                       parts.size() > 1 ? fmt::format(" and {} more", parts.size() - 1) : "");
  });
  labels = distinctLabels(std::move(labels), "style", 120);
  std::map<std::size_t, std::string> byRow;
  for (std::size_t index = 0; index < rows.size(); ++index) byRow[rows[index]] = labels[index];
  return byRow;
}

std::string oddityLabel(Oddity kind) {
  std::string label = nameOf(kind);
  std::ranges::replace(label, '_', ' ');
  return label;
}

}  // namespace burin
