#include "cli/layer_summary.hpp"

#include <nlohmann/json.hpp>

#include "cli/phrases.hpp"
#include "host/tally.hpp"
#include "io/files/text.hpp"
#include "io/report/table.hpp"

namespace burin::cli {
namespace {

/// `key` names each row.
std::string usageAsText(const Json& rows, const char* heading, const char* key) {
  if (rows.empty()) return {};
  const bool hasArea = rows[0].contains("area");
  const bool hasMarks = rows[0].contains("vectors");
  Table table{{heading}};
  if (hasMarks) table[0].insert(table[0].end(), {"vectors", "marked mm", "laser s", "energy J"});
  if (hasArea) table[0].emplace_back("area mm2");
  for (const Json& row : rows) {
    const auto fixed = [&](const char* figure, int decimals) {
      return row[figure].is_null() ? "-" : fmt::format("{:.{}f}", row[figure].get<double>(), decimals);
    };
    auto& cells =
        table.emplace_back(1, row[key].is_string() ? printable(row[key].get<std::string>()) : row[key].dump());
    if (hasMarks)
      cells.insert(cells.end(),
                   {fixed("vectors", 0), fixed("mark_length", 1), fixed("laser_time", 3), fixed("energy", 1)});
    if (hasArea) cells.push_back(fixed("area", 3));
  }
  return "\n" + asText(table);
}

}  // namespace

std::string findingsAsText(const Json& findings) {
  constexpr std::size_t kMostShown = 40;
  std::vector<std::string> lines;
  for (const bool grave : {true, false}) {
    for (const Json& found : findings) {
      if (found["grave"] != grave || lines.size() == kMostShown) continue;
      std::string kind = found["kind"];
      std::ranges::replace(kind, '_', ' ');
      const Json& other = found["other_part"];
      lines.push_back(printable(fmt::format(
          "{} at ({:.3f}, {:.3f}): {}{} in \"{}\"{}", grave ? "warning" : "repair", found["place"][0].get<double>(),
          found["place"][1].get<double>(), kind, found["count"] > 1 ? fmt::format(" ({})", found["count"].dump()) : "",
          found["part"].get<std::string>(),
          other.is_null() ? "" : fmt::format(" and \"{}\"", other.get<std::string>()))));
    }
  }
  if (findings.size() > kMostShown)
    lines.push_back(fmt::format("and {} more, which info --layer N --json lists", findings.size() - kMostShown));
  return indented(lines);
}

std::string layerAsText(const Json& layer) {
  const auto number = [&](const char* key) { return layer[key].get<double>(); };
  const bool hasMarks = layer.contains("vectors");
  Table table{
      {"layer", fmt::format("{}, z = {:g} mm, {:g} mm thick", number("layer"), number("z"), number("thickness"))},
      {"extent", "none"}};
  if (!layer["bbox_mm"].is_null()) {
    const std::vector<double> edges = layer["bbox_mm"];
    table[1][1] = fmt::format("x {:g} to {:g}, y {:g} to {:g} mm", edges[0], edges[2], edges[1], edges[3]);
  }
  Tally tally;
  if (hasMarks) {
    table.push_back({"rotation", fmt::format("{:g} degrees", std::fmod(number("rotation"), 360))});
    table.push_back({"vectors", fmt::format("{:.0f} in {}; {} marked, {} jumped", number("vectors"),
                                            counted(number("blocks"), "block"), metres(number("mark_length")),
                                            metres(number("jump_length")))});
    table.push_back(
        {"time", fmt::format("{} scanning, {}", formatDuration(number("scan_time")),
                             number("recoating_time") > 0 ? formatDuration(number("recoating_time")) + " recoating"
                                                          : kNoRecoating)});
    if (layer["lasers"].size() > 1) table.push_back({"seams", metres(number("seam_length")) + " between lasers"});
    for (std::size_t i = 0; i < kCountNames.size(); ++i) tally.values[i] = number(kCountNames[i].column);
  } else {
    table.push_back(
        {"input", fmt::format("{}, {}", counted(number("paths"), "path"), counted(number("points"), "point"))});
  }
  std::string text = asText(table, 2) + usageAsText(layer["parts"], "part", "name");
  if (hasMarks) {
    text += usageAsText(layer["lasers"], "laser", "laser") + usageAsText(layer["regions"], "region", "name") +
            usageAsText(layer["styles"], "style", "label");
  }
  const std::string remark = printable(layer["remark"].get<std::string>());
  const std::string found =
      indented(sentencesOf(tally)) + findingsAsText(layer["findings"]) + (remark.empty() ? "" : indented({remark}));
  return found.empty() ? text : text + "\n" + found;
}

}  // namespace burin::cli
