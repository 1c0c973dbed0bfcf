#include "io/report/table.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "host/analysis/metrics.hpp"

#include "io/files/text.hpp"
#include "io/report/page.hpp"

namespace burin {
namespace {

struct Column {
  const char* key;
  const char* heading;
  double scale;
  int decimals;  ///< negative for a time
};

constexpr std::array kColumns{
    Column{"build_time", "build time", 1, -1},    Column{"mark_length", "marks m", 1e-3, 2},
    Column{"jump_length", "jumps m", 1e-3, 2},    Column{"vectors", "vectors", 1, 0},
    Column{"short_hatch_vectors", "short", 1, 0}, Column{"energy_per_volume", "J/mm3", 1, 1},
    Column{"laser_use", "laser use %", 100, 1},   Column{"computing_time", "computing", 1, -1},
    Column{"heat_peak", "heat peak", 1, 0},       Column{"heat_unevenness", "unevenness", 1, 1},
};

std::string binName(std::size_t bin) {
  return bin < kLengthBins.size() ? fmt::format("<{}", kLengthBins[bin]) : fmt::format(">={}", kLengthBins.back());
}

Table figuresOf(const Json& rows) {
  Table table{{"variant"}};
  for (const Column& column : kColumns) table[0].emplace_back(column.heading);
  for (const Json& row : rows) {
    std::vector<std::string>& cells = table.emplace_back(1, printable(row["name"].get<std::string>()));
    for (const Column& column : kColumns) {
      const double value = row[column.key].is_null() ? 0 : row[column.key].get<double>() * column.scale;
      const std::string text =
          column.decimals < 0 ? formatDuration(value) : fmt::format("{:.{}f}", value, column.decimals);
      cells.push_back(row[column.key].is_null() ? "-" : text);
    }
  }
  return table;
}

Table histogramOf(const Json& rows) {
  Table table{{"vectors by length, mm"}};
  for (std::size_t bin = 0; bin <= kLengthBins.size(); ++bin) table[0].push_back(binName(bin));
  for (const Json& row : rows) {
    std::vector<std::string>& cells = table.emplace_back(1, printable(row["name"].get<std::string>()));
    for (const Json& count : row["length_histogram"]["counts"]) cells.push_back(count.dump());
  }
  return table;
}

std::string remarksOn(const Json& rows) {
  std::string remarks = fmt::format(
      "Short: hatch vectors under {} mm. The heat figures are a ranking aid, not a prediction.", kShortVector);
  const auto sampled = [](const Json& row) { return row["layers_measured"] != row["layers"]; };
  return std::any_of(rows.begin(), rows.end(), sampled) ? remarks + " Totals are scaled up from a sample of layers."
                                                        : remarks;
}

/// A spreadsheet would run text that starts like a formula, so that gets an apostrophe before it.
std::string csvText(const std::string& text) {
  std::string cell = std::string_view("=+-@ ").find(text[0]) == std::string_view::npos ? "\"" : "\"'";
  for (const char letter : text) cell.append(letter == '"' ? 2 : 1, letter);
  return cell + "\"";
}

std::string asHtml(const Table& table) {
  std::string html = "<table>\n";
  for (const std::vector<std::string>& row : table) {
    html += "<tr>";
    for (const std::string& cell : row)
      html += fmt::format("<{0}>{1}</{0}>", &row == table.data() ? "th" : "td", escapedForXml(cell));
    html += "</tr>\n";
  }
  return html + "</table>\n";
}

}  // namespace

std::string asText(const Table& table, std::size_t textColumns) {
  std::vector<std::size_t> widths(table[0].size());
  for (const auto& row : table) {
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], codePointsOf(row[i]).size());
  }
  std::string text;
  for (const auto& row : table) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      const std::string padding(widths[i] - codePointsOf(row[i]).size(), ' ');
      text += (i == 0 ? "" : "  ") + (i < textColumns ? row[i] + padding : padding + row[i]);
    }
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text;
}

std::string comparisonAsText(const Json& rows) {
  return asText(figuresOf(rows)) + "\n" + asText(histogramOf(rows)) + "\n" + remarksOn(rows) + "\n";
}

std::string comparisonAsCsv(const Json& rows) {
  std::string csv = "name";
  for (const Column& column : kColumns) csv += fmt::format(",{}", column.key);
  for (std::size_t bin = 0; bin <= kLengthBins.size(); ++bin) csv += ",length" + binName(bin);
  for (const Json& row : rows) {
    csv += "\n" + csvText(printable(row["name"].get<std::string>()));
    for (const Column& column : kColumns) csv += "," + (row[column.key].is_null() ? "" : row[column.key].dump());
    for (const Json& count : row["length_histogram"]["counts"]) csv += "," + count.dump();
  }
  return csv + "\n";
}

std::string comparisonAsHtml(const Json& rows) {
  return fillPage("io/report/page/comparison.html", {{"TABLES", asHtml(figuresOf(rows)) + asHtml(histogramOf(rows))},
                                                     {"REMARKS", escapedForXml(remarksOn(rows))}});
}

}  // namespace burin
