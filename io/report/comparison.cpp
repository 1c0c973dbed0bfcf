#include "io/report/comparison.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "host/analysis/metrics.hpp"
#include "io/files/text.hpp"
#include "io/report/page.hpp"

namespace burin {
namespace {

struct Column {
  const char* key;
  const char* heading;      ///< for a terminal, where room is short
  const char* longHeading;  ///< for the page
  double scale;
  int decimals;  ///< negative for a time, which is written with its unit

  [[nodiscard]] double valueIn(const Json& row) const {
    return row[key].is_null() ? 0 : row[key].get<double>() * scale;
  }
  [[nodiscard]] std::string textIn(const Json& row) const {
    if (row[key].is_null()) return "-";
    return decimals < 0 ? formatDuration(valueIn(row)) : fmt::format("{:.{}f}", valueIn(row), decimals);
  }
};

constexpr std::array kColumns{
    Column{"build_time", "build time", "Build time", 1, -1},
    Column{"mark_length", "marks m", "Marks, m", 1e-3, 2},
    Column{"jump_length", "jumps m", "Jumps, m", 1e-3, 2},
    Column{"vectors", "vectors", "Vectors", 1, 0},
    Column{"short_hatch_vectors", "short", "Short vectors", 1, 0},
    Column{"energy_per_volume", "J/mm3", "Energy, J/mm\u00B3", 1, 1},
    Column{"laser_use", "laser use %", "Laser use, %", 100, 1},
    Column{"computing_time", "computing", "Computing time", 1, -1},
    Column{"heat_peak", "heat peak", "Heat peak, K", 1, 0},
    Column{"heat_unevenness", "unevenness", "Unevenness, K", 1, 1},
};

constexpr Column kSeams{"seam_length", "seams m", "Seams between lasers, m", 1e-3, 2};

std::vector<Column> columnsFor(const Json& rows) {
  std::vector<Column> columns(kColumns.begin(), kColumns.end());
  if (std::any_of(rows.begin(), rows.end(), [](const Json& row) { return row["laser_use_each"].size() > 1; }))
    columns.push_back(kSeams);
  return columns;
}

std::string binName(std::size_t bin) {
  return bin < kLengthBins.size() ? fmt::format("<{}", kLengthBins[bin]) : fmt::format(">={}", kLengthBins.back());
}

Table figuresOf(const Json& rows, const char* Column::*heading) {
  Table table{{"variant"}};
  for (const Column& column : columnsFor(rows)) table[0].emplace_back(column.*heading);
  for (const Json& row : rows) {
    std::vector<std::string>& cells = table.emplace_back(1, printable(row["name"].get<std::string>()));
    for (const Column& column : columnsFor(rows)) cells.push_back(column.textIn(row));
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
      "Short: hatch vectors under {} mm. The heat figures, in K, are a ranking aid, not a prediction.", kShortVector);
  const auto sampled = [](const Json& row) { return row["layers_measured"] != row["layers"]; };
  if (std::any_of(rows.begin(), rows.end(), sampled)) remarks += " Totals are scaled up from a sample of layers.";
  const std::string recoating = remarkOnRecoating(rows);
  return recoating.empty() ? remarks : remarks + "\n" + recoating;
}

/// For a chart, beside the variant's number: the varied values without their keys.
std::string shortNameOf(const Json& row) {
  std::vector<std::string> values;
  for (const Json& value : row["settings"])
    values.push_back(value.is_string() ? value.get<std::string>() : dumpJson(value));
  const auto& name = row["name"].get_ref<const std::string&>();
  return values.empty() ? name.substr(name.rfind('/') + 1) : fmt::format("{}", fmt::join(values, ", "));
}

/// Bars start at zero, so that their lengths can be compared.
std::string chartOf(const Json& rows, const Column& column) {
  double largest = 0;
  for (const Json& row : rows) largest = std::max(largest, column.valueIn(row));
  std::string html = fmt::format("<figure class=\"chart\" id=\"{}\"><figcaption>{}</figcaption>\n", column.key,
                                 escapedForXml(column.longHeading));
  for (std::size_t i = 0; i < rows.size(); ++i) {
    html += fmt::format(
        "<a href=\"#variant-{0}\" title=\"{1}\">{0}: {2}</a><div><i "
        "style=\"width:{3:.2f}%\"></i></div><span>{4}</span>\n",
        i + 1, escapedForXml(rows[i]["name"].get<std::string>()), escapedForXml(shortNameOf(rows[i])),
        largest > 0 ? 100 * column.valueIn(rows[i]) / largest : 0, column.textIn(rows[i]));
  }
  return html + "</figure>\n";
}

std::string lengthChartOf(const Json& row) {
  const std::vector<double> counts = row["length_histogram"]["counts"];
  const double all = std::max(row["vectors"].get<double>(), 1.0);
  std::string html = "<figure><figcaption>Share of the vectors, by length in mm</figcaption><div class=\"lengths\">\n";
  for (std::size_t bin = 0; bin < counts.size(); ++bin) {
    html += fmt::format("<div><span>{0:.0f}%</span><i style=\"height:{2:.1f}px\"></i><span>{1}</span></div>\n",
                        100 * counts[bin] / all, escapedForXml(binName(bin)), 200 * counts[bin] / all);
  }
  return html + "</div></figure>\n";
}

std::string cardOf(const Json& row, std::size_t number, const VariantPictures& pictures) {
  const auto figure = [&](const std::string& png, const char* what) {
    if (png.empty()) return std::string();
    return fmt::format(
        "<figure><figcaption>{0}</figcaption><img alt=\"{0}\" src=\"data:image/png;base64,{1}\"></figure>\n",
        fmt::format("Layer {}, {}", pictures.layer, what), base64Of(png));
  };
  return fmt::format("<section class=\"variant\" id=\"variant-{0}\"><h3>{0}: {1}</h3>\n{2}{3}{4}</section>\n", number,
                     escapedForXml(row["name"].get<std::string>()), figure(pictures.whole, "coloured by time"),
                     figure(pictures.detail, "a detail"), lengthChartOf(row));
}

}  // namespace

std::string remarkOnRecoating(const Json& rows) {
  std::vector<std::string> names;
  for (const Json& row : rows) {
    if (row["recoating_time"] == 0) names.push_back(printable(row["name"].get<std::string>()));
  }
  if (names.empty()) return {};
  return fmt::format("The build time{} has {}.",
                     names.size() < rows.size() ? fmt::format(" of {}", fmt::join(names, ", of ")) : "", kNoRecoating);
}

std::string comparisonAsText(const Json& rows) {
  return asText(figuresOf(rows, &Column::heading)) + "\n" + asText(histogramOf(rows)) + "\n" + remarksOn(rows) + "\n";
}

std::string comparisonAsCsv(const Json& rows) {
  std::string csv = "name";
  for (const Column& column : kColumns) csv += fmt::format(",{}", column.key);
  for (std::size_t bin = 0; bin <= kLengthBins.size(); ++bin) csv += ",length" + binName(bin);
  csv += fmt::format(",{}", kSeams.key);
  for (const Json& row : rows) {
    csv += "\n" + csvText(row["name"]);
    for (const Column& column : kColumns) csv += "," + (row[column.key].is_null() ? "" : row[column.key].dump());
    for (const Json& count : row["length_histogram"]["counts"]) csv += "," + count.dump();
    csv += "," + row[kSeams.key].dump();
  }
  return csv + "\n";
}

std::string comparisonAsHtml(const Json& rows, const std::vector<VariantPictures>& pictures) {
  Table figures = figuresOf(rows, &Column::longHeading);
  Table lengths = histogramOf(rows);
  std::string charts;
  std::string cards;
  for (const Column& column : columnsFor(rows)) {
    if (std::any_of(rows.begin(), rows.end(), [&](const Json& row) { return !row[column.key].is_null(); }))
      charts += chartOf(rows, column);
  }
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (Table* table : {&figures, &lengths}) (*table)[i + 1][0].insert(0, fmt::format("{}: ", i + 1));
    cards += cardOf(rows[i], i + 1, pictures.at(i));
  }
  return fillPage("io/report/page/comparison.html", {{"FIGURES", asHtml(figures)},
                                                     {"REMARKS", escapedForXml(remarksOn(rows))},
                                                     {"CHARTS", charts},
                                                     {"VARIANTS", cards},
                                                     {"LENGTHS", asHtml(lengths)}});
}

}  // namespace burin
