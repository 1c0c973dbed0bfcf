#include "io/report/part_table.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "io/files/text.hpp"
#include "io/report/table.hpp"

namespace burin {
namespace {

struct PartColumn {
  const char* key;
  const char* heading;
  const char* unit;
  const char* format;
};

constexpr std::array kPartColumns{
    PartColumn{"x", "x", "mm", "{:.2f}"},
    PartColumn{"y", "y", "mm", "{:.2f}"},
    PartColumn{"z_last", "top", "mm", "{:g}"},
    PartColumn{"power", "power", "W", "{:g}"},
    PartColumn{"scan_speed", "speed", "mm/s", "{:g}"},
    PartColumn{"hatch_space", "space", "mm", "{:g}"},
    PartColumn{"layer_thickness", "layer", "mm", "{:.4g}"},
    PartColumn{"every", "every", "", "{:g}"},
    PartColumn{"volume", "volume", "mm3", "{:.1f}"},
    PartColumn{"laser_time", "time", "s", "{:.2f}"},
    PartColumn{"nominal_energy_density", "nominal", "J/mm3", "{:.1f}"},
    PartColumn{"delivered_energy_density", "delivered", "J/mm3", "{:.1f}"},
};

/// In the order in which they first come.
std::vector<std::string> variedKeysOf(const Json& parts) {
  std::vector<std::string> names;
  for (const Json& part : parts) {
    for (const auto& item : part["varied"].items()) {
      if (std::ranges::count(names, item.key()) == 0) names.push_back(item.key());
    }
  }
  return names;
}

std::string plainCell(const Json& value) {
  if (value.is_number()) return fmt::format("{}", value.get<double>());
  return value.is_string() ? printable(value.get<std::string>()) : value.is_null() ? "-" : dumpJson(value);
}

std::string csvCell(const Json& value) {
  if (value.is_null()) return "";
  return value.is_number() ? dumpJson(value) : csvText(plainCell(value));
}

}  // namespace

std::string partsAsText(const Json& described) {
  const Json& parts = described["parts"];
  const std::vector<std::string> varied = variedKeysOf(parts);
  const bool skipsLayers = std::any_of(
      parts.begin(), parts.end(), [](const Json& part) { return part["every"].is_number() && part["every"] != 1; });
  std::vector<PartColumn> columns(kPartColumns.begin(), kPartColumns.end());
  if (!skipsLayers)
    std::erase_if(columns, [](const PartColumn& column) { return std::string_view(column.key) == "every"; });
  Table table{{"", "part", "settings of"}, {"", "", ""}};
  for (const PartColumn& column : columns) {
    table[0].emplace_back(column.heading);
    table[1].emplace_back(column.unit);
  }
  table[0].insert(table[0].end(), varied.begin(), varied.end());
  for (const Json& part : parts) {
    std::vector<std::string> row{part["number"].dump(), plainCell(part["name"]), plainCell(part["style"])};
    for (const PartColumn& column : columns) {
      const Json& value = part[column.key];
      row.push_back(value.is_null() ? "-" : fmt::format(fmt::runtime(column.format), value.get<double>()));
      if (row.back() == "-0.00") row.back() = "0.00";
    }
    for (const std::string& key : varied) row.push_back(plainCell(part["varied"].value(key, Json())));
    table.push_back(std::move(row));
  }
  const std::string remark = printable(described["remark"].get<std::string>());
  return fmt::format(
      "{}\nLayers {} to {}. x and y are the middle of a part's marks, and time is that of its own blocks.\n"
      "Nominal: power / (speed x space x layer{}). Delivered: the energy of all its marks / its volume.\n{}",
      asText(table, 3), described["first_layer"].dump(), described["last_layer"].dump(), skipsLayers ? " x every" : "",
      remark.empty() ? "" : remark + "\n");
}

std::string partsAsCsv(const Json& described) {
  const Json& parts = described["parts"];
  const std::vector<std::string> varied = variedKeysOf(parts);
  std::vector<std::string> headings;
  for (const auto& item : parts.at(0).items()) {
    if (item.key() != "varied") headings.push_back(item.key());
  }
  std::string csv = fmt::format("{}", fmt::join(headings, ","));
  // A varied key may be called like one of those, as `every` is.
  for (const std::string& key : varied) csv += (std::ranges::count(headings, key) > 0 ? ",strategy." : ",") + key;
  for (const Json& part : parts) {
    std::vector<std::string> cells;
    for (const std::string& key : headings) cells.push_back(csvCell(part[key]));
    for (const std::string& key : varied) cells.push_back(csvCell(part["varied"].value(key, Json())));
    csv += fmt::format("\n{}", fmt::join(cells, ","));
  }
  return csv + "\n";
}

}  // namespace burin
